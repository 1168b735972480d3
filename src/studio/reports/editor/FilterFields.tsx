import { Plus } from "lucide-react";
import { suggestChart } from "../../../charts/builder/suggest-chart.ts";
import { columnTitle } from "../../../charts/builder/titles.ts";
import { KindlingError } from "../../../core/errors.ts";
import type { Filter } from "../../../reports/format.ts";
import { tableLabel } from "../../../workspace/table-names.ts";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { Button } from "../../ui/Button.tsx";
import { Input } from "../../ui/fields.tsx";
import { attempt } from "../../ui/toasts.tsx";
import { newId } from "../layout.ts";
import type { OpenReport } from "../store/open-report.ts";
import { Group, GroupingFields, movedEarlier, plainNames, useSample } from "./parts.tsx";

interface FilterFieldsProps {
  file: OpenReport;
  filters: Filter[];
  /** The tables that can be filtered. */
  used: string[];
  tables: Tables;
}

export function FilterFields({ file, filters, used, tables }: FilterFieldsProps) {
  const change = (edit: (now: Filter[]) => Filter[], topic?: string) =>
    file.change((report) => ({ ...report, filters: edit(report.filters) }), topic);

  async function add(table: string): Promise<void> {
    const { columns, rows } = await tables.ask({}, "reportColumns", table);
    const names = plainNames(columns);
    const isFree = (_: unknown, at: number) =>
      names.includes(columns[at].name) &&
      !filters.some((one) => one.table === table && one.column === columns[at].name);
    const free = { columns: columns.filter(isFree), rows: rows.map((row) => row.filter(isFree)) };
    const column = suggestChart("bar", free).x ?? names[0];
    if (column === undefined)
      throw new KindlingError("This table has no column of text, numbers or times to filter by.");
    change((now) => [...now, { id: newId(), table, column }]);
  }

  return (
    <>
      <p className="muted">A filter narrows every tile of its table. So does a click on a chart.</p>
      {filters.map((filter, at) => (
        <Group
          key={filter.id}
          title={`Filter ${at + 1}${used.length > 1 ? `, on ${tableLabel(filter.table)}` : ""}`}
          onEarlier={at > 0 && (() => change((now) => movedEarlier(now, at)))}
          onRemove={() => change((now) => now.toSpliced(at, 1))}
        >
          <OneFilter
            filter={filter}
            tables={tables}
            onChange={(next) => change((now) => now.with(at, next), filter.id)}
          />
        </Group>
      ))}
      {used.map((table) => (
        <Button key={table} icon={Plus} onClick={attempt(() => add(table))}>
          <span className="truncate">New filter{used.length > 1 && ` on ${tableLabel(table)}`}</span>
        </Button>
      ))}
    </>
  );
}

function OneFilter({
  filter,
  tables,
  onChange,
}: {
  filter: Filter;
  tables: Tables;
  onChange(filter: Filter): void;
}) {
  const sample = useSample(tables, filter.table);
  const { id, table, column, label } = filter;
  return (
    <div className="fields">
      {sample.error !== undefined && <JobStatus job={sample} label="Reading the columns" />}
      <GroupingFields
        columns={sample.value?.columns ?? []}
        value={filter}
        onChange={(grouping) => onChange({ id, table, label, ...grouping })}
      />
      <Input
        label="Label"
        placeholder={columnTitle(column)}
        value={label ?? ""}
        onChange={(text) => onChange({ ...filter, label: text || undefined })}
      />
    </div>
  );
}
