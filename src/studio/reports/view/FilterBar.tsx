import { ChevronDown, CircleAlert, X } from "lucide-react";
import type { ReactNode } from "react";
import { countOf } from "../../../core/errors.ts";
import type { Choice, FilterResult, Results } from "../../../reports/results.ts";
import { Chooser } from "./Chooser.tsx";
import type { Choosing, ShownReport } from "./shown.ts";

const MOST_NAMED = 2;

const listed = (values: readonly Choice[]) => values.map(({ label }) => label).join(", ");

function inShort(values: readonly Choice[]): string {
  if (values.length === 0) return "All";
  return values.length > MOST_NAMED ? `${values[0].label} and ${values.length - 1} more` : listed(values);
}

function rowsText({ tables }: Results): string {
  const narrowed = tables.filter(({ rows, of }) => rows < of);
  if (narrowed.length === 0) return tables.length === 1 ? countOf(tables[0].of, "row") : "";
  return narrowed
    .map(({ rows, of }) => `${rows.toLocaleString("en-US")} of ${countOf(of, "row")}`)
    .join("; ");
}

interface FilterBarProps extends Choosing {
  filters: ShownReport["filters"];
  results: Results | undefined;
  children: ReactNode;
}

/** The filters, what was chosen by clicks on charts, and how many rows are left. On paper it is a sentence. */
export function FilterBar({ filters, results, children, ...choosing }: FilterBarProps) {
  const { selection, onSelect } = choosing;
  const chosen = results?.chosen ?? [];
  return (
    <div className="report-filters" role="group" aria-label="Filters">
      {filters.map(({ id }) => {
        const filter = results?.filters[id];
        return filter && <Filter key={id} filter={filter} chosen={chosen} {...choosing} />;
      })}
      {chosen
        .filter(({ isFilter }) => !isFilter)
        .map(({ field, label, values }) => (
          <button
            key={field}
            type="button"
            className="report-filter"
            data-active
            title={`Clear ${label}: ${listed(values)}`}
            onClick={() => onSelect({ ...selection, [field]: [] })}
          >
            <span>{label}</span> <strong className="truncate">{inShort(values)}</strong>
            <X aria-hidden />
          </button>
        ))}
      {children}
      {chosen.length > 0 && (
        <>
          <button type="button" className="ui-button quiet" onClick={() => onSelect({})}>
            Clear filters
          </button>
          <p className="on-paper">
            Filtered to {chosen.map(({ label, values }) => `${label}: ${listed(values)}`).join(" · ")}
          </p>
        </>
      )}
      <p className="report-rows" role="status">
        {results && rowsText(results)}
      </p>
    </div>
  );
}

function Filter({
  filter,
  chosen,
  ...choosing
}: Choosing & Pick<Results, "chosen"> & { filter: FilterResult }) {
  if ("message" in filter)
    return (
      <p className="callout warning">
        <CircleAlert aria-hidden />
        {filter.label}: {filter.message}
      </p>
    );
  const values = chosen.find(({ field }) => field === filter.field)?.values ?? [];
  return (
    <Chooser label={filter.label} choosable={filter} options={filter.options} {...choosing}>
      <button type="button" className="report-filter" data-active={values.length > 0 || undefined}>
        <span>{filter.label}</span> <strong className="truncate">{inShort(values)}</strong>
        <ChevronDown aria-hidden />
      </button>
    </Chooser>
  );
}
