import type { Detected, ReadChoices } from "../../../data/reading.ts";
import { formatNamed, formatsWith } from "../../../frame/formats/formats.ts";
import { READING_LABELS } from "../../messages/labels.ts";
import { Input, type Option, Select } from "../../ui/fields.tsx";
import { notesBelow, SEPARATORS } from "./describe-reading.ts";

type Setting = keyof typeof READING_LABELS;

const formats = formatsWith("open").map(({ name, label }): [string, string] => [name, label]);
/** The menu's encodings. In code, any label of the Encoding Standard is accepted. */
const encodings = Object.entries({
  "utf-8": "Unicode",
  "utf-16le": "Unicode",
  "utf-16be": "Unicode",
  "windows-1252": "Western",
  macintosh: "Western",
  "windows-1250": "Central European",
  "iso-8859-2": "Central European",
  "windows-1257": "Baltic",
  "windows-1254": "Turkish",
  "windows-1251": "Cyrillic",
  "koi8-r": "Cyrillic",
  "windows-1253": "Greek",
  "windows-1255": "Hebrew",
  "windows-1256": "Arabic",
  shift_jis: "Japanese",
  "euc-jp": "Japanese",
  gb18030: "Simplified Chinese",
  big5: "Traditional Chinese",
  "euc-kr": "Korean",
}).map(([label, script]): [string, string] => [label, `${label}, ${script}`]);

export interface ReadingFieldsProps {
  /** Missing when the file could not be read. Every setting is offered then. */
  detected: Detected | undefined;
  chosen: ReadChoices;
  onChoose(change: ReadChoices): void;
}

export function ReadingFields({ detected, chosen, onChoose }: ReadingFieldsProps) {
  const format = formatNamed(chosen.format ?? detected?.format);
  const has = (key: Setting) => !format || key === "format" || format.options.includes(key);

  function choice<Key extends Setting>(key: Key, values: [ReadChoices[Key], string][]) {
    if (!has(key)) return null;
    const found = chosen[key] === undefined ? (detected as ReadChoices | undefined)?.[key] : undefined;
    const foundText = values.find(([value]) => value === found)?.[1] ?? found;
    return (
      <Select
        label={READING_LABELS[key]}
        value={JSON.stringify(chosen[key])}
        empty={found === undefined ? "Detect" : `${String(foundText)} (detected)`}
        options={values.map(([value, text]): Option => [JSON.stringify(value), text])}
        onChange={(json) => onChoose({ [key]: json ? JSON.parse(json) : undefined })}
      />
    );
  }

  /** A text field. It applies on Enter or blur, since every change reads the file again. */
  function typed(key: Setting, placeholder: string, parse = (text: string): unknown => text) {
    if (!has(key)) return null;
    const value = [chosen[key] ?? []].flat().join(", ");
    const take = (text: string) => text !== value && onChoose({ [key]: text ? parse(text) : undefined });
    return (
      <Input
        key={`${key} ${value}`}
        label={READING_LABELS[key]}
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
      {choice("format", formats)}
      {choice("encoding", encodings)}
      {choice("sep", Object.entries(SEPARATORS))}
      {choice("quote", Object.entries({ '"': "Double", "'": "Single", "": "None" }))}
      {choice("header", either("Names", "Data"))}
      {count("skipRows")}
      {count("skipFooter")}
      {choice("keepTotals", either("Keep", "Leave out"))}
      {choice("inferSchema", either("As detected", "All text"))}
      {choice("decimal", Object.entries({ ".": "Point", ",": "Comma" }) as ["." | ",", string][])}
      {typed("nullValue", marks ? `${marks} (detected)` : "Such as NA, -", (text) =>
        text.split(/,\s+|,(?!\d)/).filter(Boolean),
      )}
      {choice("dayFirst", either("Day first", "Month first"))}
      {typed("dateFormat", "Such as d.M.yy")}
      {typed("timestampFormat", "Such as d.M.yy H:mm")}
    </div>
  );
}

function either(yes: string, no: string): [boolean, string][] {
  return [
    [true, yes],
    [false, no],
  ];
}
