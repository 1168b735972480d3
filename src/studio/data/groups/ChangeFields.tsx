import "./groups.css";
import type { TableColumn } from "../../../core/output.ts";
import { isoDay, parsePeriod } from "../../../drivers/periods.ts";
import { type ChangeQuestion, MEASURES, type Unit, UNITS } from "../../../drivers/question.ts";
import { Checks, Input, optionsOf, Select } from "../../ui/fields.tsx";
import { comparable, type Finding, isMeasurement, namesOf } from "./question.ts";

interface ChangeFieldsProps {
  columns: TableColumn[];
  question: ChangeQuestion;
  /** The choices that the last answer offered. Without them, values are typed. */
  known?: Finding["change"];
  onChange(question: ChangeQuestion): void;
}

const SIDES = { before: "From", after: "To" };
const ANY_DATES = "dates";
const NO_SIDES = { before: undefined, after: undefined };

function asDates(text: string): string {
  const { first, last } = parsePeriod(text);
  return `${isoDay(first)}..${isoDay(last)}`;
}

/** What to explain, and between which periods or groups. */
export function ChangeFields({ columns, question, known, onChange }: ChangeFieldsProps) {
  const { measure = "count", column, by } = question;
  const change = (part: ChangeQuestion) => onChange({ ...question, ...part });
  const [times, numbers] = [namesOf(columns, "time"), namesOf(columns, "number")];
  const isTime = by !== undefined && times.includes(by);
  const isDates =
    isTime && !question.unit && [question.before, question.after].every((text) => text?.includes(".."));
  // The last answer may be about another column.
  const [sides, values] = [
    known?.settled.by === by ? known : undefined,
    known?.settled.column === column ? known : undefined,
  ];
  const measurable = (kind: typeof measure) =>
    (kind === "share" ? comparable(columns) : numbers).filter((name) => name !== by);
  const segments = [...comparable(columns), ...times].filter(
    (name) => name !== column && (name !== by || isTime),
  );
  const tried = (question.segments ?? known?.settled.segments ?? segments).filter((name) =>
    segments.includes(name),
  );

  function setMeasure(kind: typeof measure): void {
    const guesses =
      kind === "share" ? namesOf(columns, "boolean", "text") : [column, ...numbers.filter(isMeasurement)];
    const guess = kind === "count" ? undefined : guesses.find((name) => measurable(kind).includes(name!));
    change({ measure: kind, column: guess, equals: undefined });
  }

  function setUnit(unit: Unit | typeof ANY_DATES | ""): void {
    if (unit !== ANY_DATES) change({ unit: unit || undefined, ...NO_SIDES });
    else
      change({
        unit: undefined,
        before: asDates(sides!.settled.before),
        after: asDates(sides!.settled.after),
      });
  }

  const sideField = (side: keyof typeof SIDES) => {
    const [label, text] = [SIDES[side], question[side]];
    const set = (own: string) => change({ [side]: own || undefined });
    if (isDates) {
      const ends = text!.split("..");
      return ["first day", "last day"].map((end, at) => (
        <Input
          key={side + end}
          type="date"
          label={`${label}: ${end}`}
          defaultValue={ends[at]}
          onChange={(day) => /^[1-9]\d{3}-/.test(day) && set(ends.with(at, day).join(".."))}
        />
      ));
    }
    if (!known)
      return <Input key={side} label={label} value={text ?? ""} placeholder="Automatic" onChange={set} />;
    const options = sides?.choices.sides ?? [];
    const automatic = !text && options.find(([own]) => own === sides!.settled[side])?.[1];
    return (
      <Select
        key={side}
        label={label}
        value={text}
        options={options}
        empty={automatic ? `Auto: ${automatic}` : "Automatic"}
        onChange={set}
      />
    );
  };

  return (
    <>
      <div className="fields change-fields">
        <Select label="Measure" value={measure} options={optionsOf(MEASURES)} onChange={setMeasure} />
        {measure !== "count" && (
          <Select
            label={measure === "share" ? "Where" : "Of"}
            value={column}
            options={measurable(measure)}
            onChange={(name) => change({ column: name, equals: undefined })}
          />
        )}
        {measure === "share" &&
          (known ? (
            <Select
              label="Is"
              value={question.equals ?? values?.settled.equals}
              options={values?.choices.values ?? []}
              onChange={(equals) => change({ equals })}
            />
          ) : (
            <Input
              label="Is"
              value={question.equals ?? ""}
              onChange={(equals) => change({ equals: equals || undefined })}
            />
          ))}
      </div>
      <div className="fields change-fields">
        <Select
          label="Compare"
          value={by}
          options={[...times, ...comparable(columns)].filter((name) => name !== column)}
          onChange={(name) => change({ by: name, unit: undefined, ...NO_SIDES })}
        />
        {isTime && (
          <Select
            label="Periods"
            value={isDates ? ANY_DATES : question.unit}
            options={[...optionsOf(UNITS), ...(sides || isDates ? [[ANY_DATES, "Any dates"] as const] : [])]}
            empty="Automatic"
            onChange={setUnit}
          />
        )}
        {by !== undefined && (["before", "after"] as const).flatMap(sideField)}
      </div>
      <details className="tried">
        <summary>
          Columns to try: {tried.length} of {segments.length}
        </summary>
        <Checks
          label="Look for causes in"
          options={segments}
          chosen={tried}
          onChange={(chosen) => change({ segments: chosen })}
        />
      </details>
    </>
  );
}
