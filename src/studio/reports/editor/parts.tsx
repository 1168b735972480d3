// The fields that several kinds of tile, and the filters, share.
import { ArrowUp, X } from "lucide-react";
import type { ReactNode } from "react";
import { TIME_UNITS } from "../../../charts/builder/settings.ts";
import { commonValues, type SampledTable } from "../../../charts/builder/change-settings.ts";
import { likelyAggregate } from "../../../charts/builder/titles.ts";
import type { TableColumn } from "../../../core/output.ts";
import { kindOfName } from "../../../profile/kinds.ts";
import type { Figure, Grouping } from "../../../reports/format.ts";
import { useTableVersion } from "../../data/source/table-version.ts";
import { aggregatesFor, FormatFields, ShareFields } from "../../tables/ChartFields.tsx";
import type { Tables } from "../../tables/tables.ts";
import { useJob } from "../../tables/use-job.ts";
import { IconButton } from "../../ui/Button.tsx";
import { optionsOf, Select } from "../../ui/fields.tsx";

export type Columns = readonly TableColumn[];

export interface FieldsProps<Value> {
  columns: Columns;
  value: Value;
  onChange(value: Value): void;
}

/** A table's columns and first rows, after its steps. */
export function useSample(tables: Tables, table: string) {
  const version = useTableVersion([table]);
  return useJob(version !== undefined && ((job) => tables.ask(job, "reportColumns", table)), [
    table,
    version,
  ]);
}

export const kindIn = (columns: Columns, name: string | undefined) =>
  kindOfName(columns.find((column) => column.name === name)?.type ?? "");

/** The columns that can be grouped or measured. */
export const plainNames = (columns: Columns) =>
  columns.filter(({ type }) => kindOfName(type) !== "other").map(({ name }) => name);

interface GroupProps {
  title: string;
  onEarlier?: false | (() => void);
  onRemove?: false | (() => void);
  children: ReactNode;
}

export function Group({ title, onEarlier, onRemove, children }: GroupProps) {
  return (
    <div className="panel-group" role="group" aria-label={title}>
      <header>
        <h3>{title}</h3>
        {onEarlier && <IconButton icon={ArrowUp} label={`Move earlier: ${title}`} onClick={onEarlier} />}
        {onRemove && <IconButton icon={X} label={`Remove: ${title}`} onClick={onRemove} />}
      </header>
      {children}
    </div>
  );
}

export const movedEarlier = <T,>(items: readonly T[], at: number) =>
  items.toSpliced(at - 1, 2, items[at], items[at - 1]);

export function GroupingFields({ columns, value, onChange }: FieldsProps<Grouping>) {
  return (
    <>
      <Select
        label="Column"
        value={value.column}
        options={plainNames(columns)}
        onChange={(column) => onChange({ column })}
      />
      {kindIn(columns, value.column) === "time" && (
        <Select
          label="Group by"
          value={value.timeUnit}
          empty="Automatic"
          options={optionsOf(TIME_UNITS)}
          onChange={(unit) => onChange({ column: value.column, timeUnit: unit || undefined })}
        />
      )}
    </>
  );
}

export function FigureFields({ columns, rows, value, onChange }: FieldsProps<Figure> & SampledTable) {
  const set = (change: Partial<Figure>) => onChange({ ...value, ...change });
  const isNumber = (name: string | undefined) => kindIn(columns, name) === "number";
  const { column, aggregate = isNumber(column) ? "sum" : "distinct" } = value;
  const at = columns.findIndex(({ name }) => name === column);
  const values = commonValues({ columns, rows }, column);
  const measure = (name: string) =>
    onChange({
      label: value.label,
      ...(name && { column: name, aggregate: isNumber(name) ? likelyAggregate(name) : "distinct" }),
    });
  return (
    <>
      <Select
        label="Measure"
        value={column}
        empty="Number of rows"
        options={plainNames(columns)}
        onChange={measure}
      />
      {at >= 0 && (
        <Select
          label="Aggregate"
          value={aggregate}
          options={aggregatesFor(columns[at])}
          onChange={(chosen) =>
            set({
              aggregate: chosen,
              share: chosen === "share" ? { test: "is", value: values[0] } : undefined,
            })
          }
        />
      )}
      {at >= 0 && aggregate === "share" && (
        <ShareFields
          column={columns[at]}
          values={values}
          share={value.share ?? { test: "is" }}
          onChange={(share) => set({ share })}
        />
      )}
      <FormatFields format={value.format} onChange={(format) => set({ format })} />
    </>
  );
}
