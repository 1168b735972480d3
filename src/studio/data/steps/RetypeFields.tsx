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
      {kind === "number" && (isText || step.decimal) && (
        <Select
          label="Decimal mark"
          value={step.decimal}
          empty="Automatic"
          options={optionsOf(MARKS)}
          onChange={(decimal) => set({ decimal: decimal || undefined })}
        />
      )}
      {kind === "time" && step.pattern === "" && (isText || step.dayFirst !== undefined) && (
        <Select
          label="Order in dates"
          value={step.dayFirst === undefined ? undefined : step.dayFirst ? "day" : "month"}
          empty="Automatic"
          options={optionsOf(ORDERS)}
          onChange={(order) => set({ dayFirst: order ? order === "day" : undefined })}
        />
      )}
      {kind === "time" && (
        <Input
          label="Pattern"
          className="code"
          hint="Only for unusual spellings, such as yyyyMMdd for 20250131."
          value={step.pattern}
          onChange={(pattern) => set({ pattern, dayFirst: undefined })}
        />
      )}
    </>
  );
}
