import { useEffect } from "react";
import { sameName } from "../../../frame/expr/scope.ts";
import type { Columns } from "../../../recipe/spark-text.ts";
import { JOINS, type StepOf, type OtherTable } from "../../../recipe/steps.ts";
import { fileOfTable } from "../../../workspace/table-names.ts";
import { useFileOptions } from "../../models/TablePicker.tsx";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { useAnswer } from "../../tables/use-job.ts";
import { Check, optionsOf, Select } from "../../ui/fields.tsx";
import { SheetSelect } from "../source/Sheets.tsx";
import { Repeated } from "./Repeated.tsx";

interface TableAndSheetProps {
  tables: Tables;
  table: string;
  onChange(table: string): void;
}

export function TableAndSheet(props: TableAndSheetProps) {
  const options = useFileOptions();
  return (
    <>
      <Select
        required
        label="Table"
        value={fileOfTable(props.table)}
        options={options}
        onChange={props.onChange}
      />
      <SheetSelect {...props} />
    </>
  );
}

interface TableSelectProps {
  step: OtherTable;
  tables: Tables;
  onChange(change: Partial<OtherTable>): void;
}

export function TableSelect({ step, tables, onChange }: TableSelectProps) {
  return (
    <>
      <TableAndSheet tables={tables} table={step.path} onChange={(path) => onChange({ path })} />
      <Check
        label="Take its steps first"
        checked={step.steps === undefined}
        onChange={(takes) => onChange({ steps: takes ? undefined : [] })}
      />
    </>
  );
}

interface JoinFieldsProps {
  step: StepOf<"join">;
  /** The table that the step belongs to. */
  path: string;
  columns: Columns;
  tables: Tables;
  onChange(step: StepOf<"join">): void;
}

export function JoinFields({ step, path, columns, tables, onChange }: JoinFieldsProps) {
  const { keys } = step;
  const joined = { path: step.path, steps: step.steps };
  const other = useAnswer(step.path !== "" && tables, "otherColumns", path, joined);
  const others = other.fresh ? other.value : undefined;
  useEffect(() => {
    if (others?.length && keys.length === 0) onChange({ ...step, keys: [likelyKey(columns, others)] });
  });
  const names = (side: Columns) => side.map(({ name }) => name);
  return (
    <>
      <TableSelect
        step={step}
        tables={tables}
        onChange={(change) => onChange({ ...step, ...change, ...(change.path && { keys: [] }) })}
      />
      <JobStatus job={other} label="Reading its columns" />
      {others && keys.length > 0 && (
        <Repeated
          items={keys}
          addLabel="And another pair"
          blank={keys[0]}
          onChange={(all) => onChange({ ...step, keys: all })}
        >
          {(key, set) => (
            <>
              <Select
                label="This table's column"
                value={key.here}
                options={names(columns)}
                onChange={(here) => set({ ...key, here })}
              />
              <Select
                label="Matches its column"
                value={key.there}
                options={names(others)}
                onChange={(there) => set({ ...key, there })}
              />
            </>
          )}
        </Repeated>
      )}
      <Select
        label="Keep"
        value={step.how}
        options={optionsOf(JOINS)}
        onChange={(how) => onChange({ ...step, how })}
      />
    </>
  );
}

function likelyKey(ours: Columns, theirs: Columns): { here: string; there: string } {
  for (const { name: there } of theirs) {
    const here = ours.find(({ name }) => sameName(name, there))?.name;
    if (here !== undefined) return { here, there };
  }
  return { here: ours[0].name, there: theirs[0].name };
}
