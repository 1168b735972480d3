import { ArrowDown, ArrowUp } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../ui/Button.tsx";

export interface RecordColumn<Row> {
  title: string;
  numeric?: boolean;
  /** It takes the spare width, and wraps. */
  wide?: boolean;
  /** What it sorts by. Rows that have none come last either way. */
  value?(row: Row): string | number | undefined;
  cell?(row: Row): ReactNode;
}

export function numberColumn<Row, Value extends number | undefined>(
  title: string,
  value: (row: Row) => Value,
  format: (value: Value) => string,
): RecordColumn<Row> {
  return { title, numeric: true, value, cell: (row) => format(value(row)) };
}

interface RecordTableProps<Row> {
  label: string;
  rows: readonly Row[];
  columns: readonly RecordColumn<Row>[];
  keyOf(row: Row): string | number;
  isMarked?(row: Row): boolean;
}

const PAGE_ROWS = 100;

/** A table that sorts by any heading. Until one is clicked, the rows keep their order. */
export function RecordTable<Row>({ label, rows, columns, keyOf, isMarked }: RecordTableProps<Row>) {
  const [sort, setSort] = useState<{ title: string; sign: 1 | -1 }>();
  const [shown, setShown] = useState(PAGE_ROWS);
  const valueOf = columns.find(({ title }) => title === sort?.title)?.value;
  const sorted = valueOf ? rows.toSorted((a, b) => compare(valueOf(a), valueOf(b), sort!.sign)) : rows;
  const classOf = ({ numeric, wide }: RecordColumn<Row>) => (numeric ? "numeric" : wide ? "wide" : undefined);
  return (
    <div className="record-table" tabIndex={0} role="group" aria-label={label}>
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map((column, at) => {
              const { title } = column;
              const sign = sort?.title === title ? sort.sign : undefined;
              const Arrow = sign === 1 ? ArrowUp : ArrowDown;
              return (
                <th
                  key={at}
                  className={classOf(column)}
                  aria-sort={sign && (sign > 0 ? "ascending" : "descending")}
                >
                  {column.value ? (
                    <button
                      type="button"
                      onClick={() => setSort(sign === -1 ? undefined : { title, sign: sign ? -1 : 1 })}
                    >
                      {title}
                      {sign && <Arrow aria-hidden />}
                    </button>
                  ) : (
                    title
                  )}
                </th>
              );
            })}
          </tr>
        </thead>
        <tbody>
          {sorted.slice(0, shown).map((row) => (
            <tr key={keyOf(row)} className={isMarked?.(row) ? "marked" : undefined}>
              {columns.map((column, at) => (
                <td key={at} className={classOf(column)}>
                  {(column.cell ?? column.value)?.(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > shown && (
        <Button look="quiet" onClick={() => setShown(shown + 2 * PAGE_ROWS)}>
          Show more ({rows.length - shown} left)
        </Button>
      )}
    </div>
  );
}

function compare(a: string | number | undefined, b: string | number | undefined, sign: number): number {
  const [lacksA, lacksB] = [a, b].map((value) => value === undefined || Number.isNaN(value));
  if (lacksA || lacksB) return Number(lacksA) - Number(lacksB);
  const areNumbers = typeof a === "number" && typeof b === "number";
  return sign * (areNumbers ? a - b : String(a).localeCompare(String(b), "en", { numeric: true }));
}
