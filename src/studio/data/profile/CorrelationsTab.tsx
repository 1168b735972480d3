import "./profile.css";
import { Grid3x3 } from "lucide-react";
import { countOf } from "../../../core/errors.ts";
import type { Correlations } from "../../../profile/correlations.ts";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { useAnswer } from "../../tables/use-job.ts";
import { Empty } from "../../ui/states.tsx";

type OnPair = (x: string, y: string) => void;

interface CorrelationsTabProps {
  tables: Tables;
  tableId: string;
  onPair: OnPair;
}

export function CorrelationsTab({ tables, tableId, onPair }: CorrelationsTabProps) {
  const found = useAnswer(tables, "correlations", tableId);
  return (
    <div className="figure-tab" aria-busy={found.busy}>
      <JobStatus job={found} label="Computing correlations" />
      {found.value && found.error === undefined && <Matrix {...found.value} onPair={onPair} />}
    </div>
  );
}

function Matrix({ names, matrix, columnsLeftOut, sampledRows, onPair }: Correlations & { onPair: OnPair }) {
  if (matrix.length === 0)
    return (
      <Empty icon={Grid3x3} title="Nothing to correlate" text="It takes at least two columns of numbers." />
    );
  return (
    <>
      <p className="muted">
        Pearson's r, over the rows that have both numbers
        {sampledRows !== undefined && `, in a random sample of ${countOf(sampledRows, "row")}`}.
        {columnsLeftOut > 0 && ` Left out: the last ${countOf(columnsLeftOut, "number column")}.`} Click a
        pair to plot it.
      </p>
      <table className="correlations" aria-label="Correlations">
        <tbody>
          {matrix.map((row, down) => (
            <tr key={down}>
              <th scope="row" title={names[down]}>
                <span className="truncate">{names[down]}</span>
              </th>
              {row.slice(0, down).map((r, at) => {
                const label = `${names[down]} and ${names[at]}: ${r?.toFixed(3) ?? "one of them does not vary"}`;
                const tone = `color-mix(in srgb, var(${r! < 0 ? "--chart-opposite" : "--chart"}) ${Math.abs(r ?? 0) * 70}%, var(--sunken))`;
                return (
                  <td key={at}>
                    <button
                      type="button"
                      title={label}
                      aria-label={label}
                      style={{ background: tone }}
                      onClick={() => onPair(names[at], names[down])}
                    >
                      {r
                        ?.toFixed(2)
                        .replace(/^-(?=0\.00)/, "")
                        .replace("-", "−") ?? "–"}
                    </button>
                  </td>
                );
              })}
              <td className="diagonal" colSpan={matrix.length - down} aria-hidden>
                <span className="truncate">{down < matrix.length - 1 && `↓ ${names[down]}`}</span>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}
