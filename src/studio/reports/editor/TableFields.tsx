import { Plus } from "lucide-react";
import type { SampledTable } from "../../../charts/builder/change-settings.ts";
import { columnTitle, measureTitle } from "../../../charts/builder/titles.ts";
import { type Figure, MOST_TABLE_ROWS, type TileOf } from "../../../reports/format.ts";
import { Button } from "../../ui/Button.tsx";
import { Checks, Input, type Option, Select } from "../../ui/fields.tsx";
import { FigureFields, Group, GroupingFields, movedEarlier, plainNames } from "./parts.tsx";

const LIMITS = [3, 5, 10, 15, 20, 25, 50, 100, MOST_TABLE_ROWS].map(String);
const DIRECTIONS: Option[] = [
  ["down", "Largest first"],
  ["up", "Smallest first"],
];

type Ordered = Pick<TileOf<"table">, "sort" | "limit">;

interface TableProps<Value> extends SampledTable {
  value: Value;
  onChange(change: Partial<Value>): void;
}

/** The sort, which names a column by its place, after the columns have changed. */
function sortAfter(
  { sort }: Ordered,
  before: readonly unknown[],
  after: readonly unknown[],
): Ordered["sort"] {
  const by = sort ? after.indexOf(before[sort.by]) : -1;
  return sort && by >= 0 ? { ...sort, by } : undefined;
}

const nameOfFigure = (figure: Figure) => figure.label || measureTitle({ aggregate: "sum", ...figure });

export function SummaryFields({ columns, rows, value, onChange }: TableProps<TileOf<"table">>) {
  const { groupBy, measures } = value;
  const arrange = (change: Partial<Pick<typeof value, "groupBy" | "measures">>) => {
    const next = { groupBy, measures, ...change };
    onChange({
      ...change,
      sort: sortAfter(value, [...groupBy, ...measures], [...next.groupBy, ...next.measures]),
    });
  };
  const unused = plainNames(columns).find((name) => !groupBy.some(({ column }) => column === name));
  return (
    <>
      {groupBy.map((grouping, at) => (
        <Group
          key={at}
          title={at === 0 ? "A row for each" : `And each (${at + 1})`}
          onEarlier={at > 0 && (() => arrange({ groupBy: movedEarlier(groupBy, at) }))}
          onRemove={() => arrange({ groupBy: groupBy.toSpliced(at, 1) })}
        >
          <div className="fields">
            <GroupingFields
              columns={columns}
              value={grouping}
              onChange={(next) => onChange({ groupBy: groupBy.with(at, next) })}
            />
          </div>
        </Group>
      ))}
      <Button
        icon={Plus}
        disabled={unused === undefined}
        onClick={() => arrange({ groupBy: [...groupBy, { column: unused! }] })}
      >
        Group by a column
      </Button>
      {measures.map((figure, at) => {
        const set = (next: Figure) => onChange({ measures: measures.with(at, next) });
        return (
          <Group
            key={at}
            title={`Figure ${at + 1}`}
            onEarlier={at > 0 && (() => arrange({ measures: movedEarlier(measures, at) }))}
            onRemove={measures.length > 1 && (() => arrange({ measures: measures.toSpliced(at, 1) }))}
          >
            <div className="fields">
              <FigureFields columns={columns} rows={rows} value={figure} onChange={set} />
              <Input
                label="Heading"
                placeholder={nameOfFigure(figure)}
                value={figure.label ?? ""}
                onChange={(label) => set({ ...figure, label: label || undefined })}
              />
            </div>
          </Group>
        );
      })}
      <Button icon={Plus} onClick={() => arrange({ measures: [...measures, {}] })}>
        Add a figure
      </Button>
      <OrderFields
        names={[...groupBy.map(({ column }) => columnTitle(column)), ...measures.map(nameOfFigure)]}
        value={value}
        onChange={onChange}
      />
    </>
  );
}

export function RowsFields({ columns, value, onChange }: TableProps<TileOf<"rows">>) {
  return (
    <>
      <Checks
        label="Columns"
        options={columns.map(({ name }) => name)}
        chosen={value.columns}
        onChange={(chosen) => onChange({ columns: chosen, sort: sortAfter(value, value.columns, chosen) })}
      />
      <p className="muted">An exported page shows this tile only if you include the rows.</p>
      <OrderFields names={value.columns} value={value} onChange={onChange} />
    </>
  );
}

function OrderFields({
  names,
  value: { sort, limit },
  onChange,
}: {
  names: string[];
  value: Ordered;
  onChange(change: Ordered): void;
}) {
  return (
    <Group title="Order">
      <div className="fields">
        <Select
          label="Sort by"
          value={sort && String(sort.by)}
          empty="Automatic"
          options={names.map((name, at): Option => [String(at), name])}
          onChange={(by) =>
            onChange({ sort: by ? { descending: true, ...sort, by: Number(by) } : undefined })
          }
        />
        {sort && (
          <Select
            label="Direction"
            value={sort.descending ? "down" : "up"}
            options={DIRECTIONS}
            onChange={(way) => onChange({ sort: { ...sort, descending: way === "down" } })}
          />
        )}
        <Select
          label="Rows shown"
          value={limit?.toString()}
          empty="Automatic"
          options={LIMITS}
          onChange={(most) => onChange({ limit: most ? Number(most) : undefined })}
        />
      </div>
    </Group>
  );
}
