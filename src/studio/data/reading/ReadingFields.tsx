import { type Detected, ENCODINGS, type ReadChoices } from "../../../data/reading.ts";
import { Input, type Option, Select } from "../../ui/fields.tsx";
import { FORMATS, notesBelow, SEPARATORS, SETTINGS } from "./describe-reading.ts";

type Setting = keyof typeof SETTINGS;

export interface ReadingFieldsProps {
  /** Missing when the file could not be read. Every setting is offered then. */
  detected: Detected | undefined;
  chosen: ReadChoices;
  onChoose(change: ReadChoices): void;
}

export function ReadingFields({ detected, chosen, onChoose }: ReadingFieldsProps) {
  const format = chosen.format ?? detected?.format;
  const has = (...formats: string[]) => format === undefined || formats.includes(format);

  function choice<Key extends Setting>(key: Key, values: [ReadChoices[Key], string][]) {
    const found = chosen[key] === undefined ? (detected as ReadChoices | undefined)?.[key] : undefined;
    const foundText = values.find(([value]) => value === found)?.[1] ?? found;
    return (
      <Select
        label={SETTINGS[key]}
        value={JSON.stringify(chosen[key])}
        empty={found === undefined ? "Detect" : `${String(foundText)} (detected)`}
        options={values.map(([value, text]): Option => [JSON.stringify(value), text])}
        onChange={(json) => onChoose({ [key]: json ? JSON.parse(json) : undefined })}
      />
    );
  }

  /** It is taken on Enter or on leaving it, since every change reads the file again. */
  function typed(key: Setting, placeholder: string, parse = (text: string): unknown => text) {
    const value = [chosen[key] ?? []].flat().join(", ");
    const take = (text: string) => text !== value && onChoose({ [key]: text ? parse(text) : undefined });
    return (
      <Input
        key={`${key} ${value}`}
        label={SETTINGS[key]}
        defaultValue={value}
        placeholder={placeholder}
        onBlur={({ target }) => take(target.value.trim())}
        onKeyDown={(event) => event.key === "Enter" && event.currentTarget.blur()}
      />
    );
  }
  const count = (key: "skipRows" | "skipFooter") => {
    const found = detected && (key === "skipRows" ? (detected.skipRows ?? 0) : notesBelow(detected));
    return typed(key, found === undefined ? "Detect" : `${found} (detected)`);
  };
  const marks = detected?.missingMarks?.join(", ");

  return (
    <div className="fields">
      {choice("format", Object.entries(FORMATS) as [ReadChoices["format"], string][])}
      {has("csv", "json") &&
        choice(
          "encoding",
          ENCODINGS.map((label) => [label, label]),
        )}
      {has("csv") && choice("sep", Object.entries(SEPARATORS))}
      {has("csv") && choice("quote", Object.entries({ '"': "Double", "'": "Single", "": "None" }))}
      {has("csv", "xlsx") && (
        <>
          {choice("header", either("Names", "Data"))}
          {count("skipRows")}
          {count("skipFooter")}
          {choice("keepTotals", either("Keep", "Leave out"))}
          {choice("inferSchema", either("As detected", "All text"))}
          {choice("decimal", Object.entries({ ".": "Point", ",": "Comma" }) as ["." | ",", string][])}
          {typed("nullValue", marks ? `${marks} (detected)` : "Such as NA, -", (text) =>
            text.split(/,\s+|,(?!\d)/).filter(Boolean),
          )}
        </>
      )}
      {has("csv", "xlsx", "json") && (
        <>
          {choice("dayFirst", either("Day first", "Month first"))}
          {typed("dateFormat", "Such as d.M.yy")}
          {typed("timestampFormat", "Such as d.M.yy H:mm")}
        </>
      )}
    </div>
  );
}

function either(yes: string, no: string): [boolean, string][] {
  return [
    [true, yes],
    [false, no],
  ];
}
