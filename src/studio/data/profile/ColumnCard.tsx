import type { ReactNode } from "react";
import type { ColumnProfile } from "../../../profile/types.ts";
import type { Condition } from "../../../recipe/conditions.ts";
import { type ColumnActions, ColumnMenu } from "../ColumnMenu.tsx";
import { briefNumber, edgeText, percent } from "./figures.ts";
import { type BarsProps, Histogram } from "./Histogram.tsx";
import { TopValues } from "./TopValues.tsx";

const count = (rows: number) => rows.toLocaleString("en-US");

export function ColumnCard({ rows, actions, ...bars }: BarsProps & { rows: number; actions: ColumnActions }) {
  const { column, onFilter } = bars;
  return (
    <li className="card column-card" aria-label={column.name}>
      <header>
        <ColumnMenu column={column} actions={actions} />
        <span className="truncate" title={column.type}>
          {column.type}
        </span>
      </header>
      {column.histogram ? (
        <Histogram {...bars} />
      ) : column.top ? (
        <TopValues {...bars} />
      ) : (
        <p className="no-bars">
          {column.nulls === rows
            ? "No values"
            : `Its values cannot be ${column.unreadable ? "read" : "drawn"}`}
        </p>
      )}
      <dl>
        {Object.entries(figuresOf(column, rows, onFilter)).map(
          ([label, figure]) =>
            figure && (
              <div
                key={label}
                className={column.kind === "time" && /^M(in|ax)$/.test(label) ? "wide" : undefined}
              >
                <dt>{label}</dt>
                <dd className="truncate">{figure}</dd>
              </div>
            ),
        )}
      </dl>
    </li>
  );
}

function figuresOf(
  column: ColumnProfile,
  rows: number,
  onFilter: (filter: Condition) => void,
): Record<string, ReactNode> {
  if (column.unreadable) return {};
  const { name, kind, nulls, outliers, nonFinite } = column;
  const about = column.estimated ? "≈ " : "";
  const link = (text: string, title: string, test: "missing" | "below" | "above", ...values: string[]) => (
    <button
      type="button"
      className="link"
      title={`${title}. Click to filter.`}
      onClick={() => onFilter({ column: name, test, values })}
    >
      {text}
    </button>
  );
  const beyond = (test: "below" | "above", fence: number) =>
    outliers![test] > 0 &&
    link(
      `${count(outliers![test])} ${test === "below" ? "low" : "high"}`,
      `Values ${test} ${edgeText(fence, kind)}`,
      test,
      // A date alone would stand for its whole day.
      edgeText(fence, kind).replace(/^\d{4}-\d\d-\d\d$/, column.type === "timestamp" ? "$& 00:00" : "$&"),
    );
  const value = (figure: ColumnProfile["min"] | undefined) =>
    (typeof figure === "number" || typeof figure === "string") && (
      <span title={String(figure)}>
        {typeof figure === "number" ? briefNumber(figure) : figure.replace(/T(.*)Z$/, " $1")}
      </span>
    );
  return {
    Missing:
      nulls > 0 ? link(percent(nulls, rows), `${count(nulls)} of ${count(rows)} rows`, "missing") : "0",
    Distinct: about + count(column.distinct),
    ...(column.histogram && { Min: value(column.min), Max: value(column.max) }),
    ...(kind === "number" && {
      Mean: value(column.mean),
      "Std dev": value(column.deviation),
      Median: column.quartiles && (
        <>
          {about}
          {value(column.quartiles[1])}
        </>
      ),
      "NaN or ∞": nonFinite > 0 && count(nonFinite),
    }),
    Outliers: outliers && outliers.below + outliers.above > 0 && (
      <>
        {beyond("below", outliers.low)} {beyond("above", outliers.high)}
      </>
    ),
  };
}
