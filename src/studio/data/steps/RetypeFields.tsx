import { kindOfName } from "../../../profile/kinds.ts";
import type { Columns } from "../../../recipe/spark-text.ts";
import { NEW_TYPES, type StepOf } from "../../../recipe/steps.ts";
import { Input, optionsOf, Select } from "../../ui/fields.tsx";

const MARKS = { ".": "Point, as in 1,234.5", ",": "Comma, as in 1.234,5" };
const ORDERS = { day: "Day first", month: "Month first" };
const UNSETTLED = { decimal: undefined, dayFirst: undefined };

interface RetypeFieldsProps {
  step: StepOf<"retype">;
  columns: Columns;
  onChange(step: StepOf<"retype">): void;
}

export function RetypeFields({ step, columns, onChange }: RetypeFieldsProps) {
  const set = (change: Partial<typeof step>) => onChange({ ...step, ...change });
  const kind = kindOfName(step.to);
  const isText = columns.some(({ name, type }) => name === step.column && type === "string");
  return (
    <>
      <Select
        label="Column"
        value={step.column}
        options={columns.map(({ name }) => name)}
        onChange={(column) => set({ column, ...UNSETTLED })}
      />
      <Select
        label="New type"
        value={step.to}
        options={optionsOf(NEW_TYPES)}
        onChange={(to) => set({ to, ...(kindOfName(to) !== kind && UNSETTLED) })}
      />
      <SpellingFields to={step.to} isText={isText} spelling={step} onChange={set} />
    </>
  );
}

type Spelling = Pick<StepOf<"retype">, "pattern" | "dayFirst" | "decimal">;

interface SpellingFieldsProps {
  /** The type that the values are to have. */
  to: string;
  isText: boolean;
  spelling: Spelling;
  onChange(change: Partial<Spelling>): void;
}

/** How numbers or dates are written, for where the values do not show it. */
export function SpellingFields({ to, isText, spelling, onChange }: SpellingFieldsProps) {
  const kind = kindOfName(to);
  return (
    <>
      {kind === "number" && (isText || spelling.decimal) && (
        <Select
          label="Decimal mark"
          value={spelling.decimal}
          empty="Automatic"
          options={optionsOf(MARKS)}
          onChange={(decimal) => onChange({ decimal: decimal || undefined })}
        />
      )}
      {kind === "time" && spelling.pattern === "" && (isText || spelling.dayFirst !== undefined) && (
        <Select
          label="Order in dates"
          value={spelling.dayFirst === undefined ? undefined : spelling.dayFirst ? "day" : "month"}
          empty="Automatic"
          options={optionsOf(ORDERS)}
          onChange={(order) => onChange({ dayFirst: order ? order === "day" : undefined })}
        />
      )}
      {kind === "time" && (
        <Input
          label="Pattern"
          className="code"
          hint="Only for unusual spellings, such as yyyyMMdd for 20250131."
          value={spelling.pattern}
          onChange={(pattern) => onChange({ pattern, dayFirst: undefined })}
        />
      )}
    </>
  );
}
