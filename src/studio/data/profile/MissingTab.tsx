import "./profile.css";
import { CircleCheck } from "lucide-react";
import { useState } from "react";
import { countOf } from "../../../core/errors.ts";
import { sum } from "../../../core/numbers.ts";
import type { MissingMap } from "../../../profile/missing-map.ts";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { useAnswer } from "../../tables/use-job.ts";
import { Button } from "../../ui/Button.tsx";
import { Empty } from "../../ui/states.tsx";
import { percent } from "./figures.ts";

const STRIPS_AT_ONCE = 100;

const count = (rows: number) => rows.toLocaleString("en-US");

export function MissingTab({ tables, tableId }: { tables: Tables; tableId: string }) {
  const map = useAnswer(tables, "missingMap", tableId);
  return (
    <div className="figure-tab" aria-busy={map.busy}>
      <JobStatus job={map} label="Finding missing values" />
      {map.value && map.error === undefined && <Strips {...map.value} />}
    </div>
  );
}

function Strips({ bandRows, columns }: MissingMap) {
  const [most, setMost] = useState(STRIPS_AT_ONCE);
  const rows = sum(bandRows);
  const incomplete = columns.filter(({ nulls }) => nulls.some(Boolean));
  if (incomplete.length === 0)
    return (
      <Empty
        icon={CircleCheck}
        title="Nothing is missing"
        text="Every row in view has a value in every column."
      />
    );
  const spans = bandRows.map((length, at) => {
    const before = sum(bandRows.slice(0, at));
    return length === 1
      ? `Row ${count(before + 1)}`
      : `Rows ${count(before + 1)} to ${count(before + length)}`;
  });
  return (
    <>
      <p className="muted">
        Each strip runs from the first row to the last. The stronger the colour, the more is missing there.
        {incomplete.length < columns.length &&
          ` Not shown: ${countOf(columns.length - incomplete.length, "column")} with nothing missing.`}
      </p>
      <table className="missing-map" aria-label="Missing values">
        <tbody>
          {incomplete.slice(0, most).map(({ name, nulls }, place) => (
            <tr key={place}>
              <th scope="row" title={name}>
                <span className="truncate">{name}</span>
              </th>
              <td aria-hidden>
                <svg viewBox={`0 0 ${nulls.length} 1`} preserveAspectRatio="none" shapeRendering="crispEdges">
                  {nulls.map(
                    (missing, at) =>
                      missing > 0 && (
                        <rect
                          key={at}
                          x={at}
                          width={1}
                          height={1}
                          opacity={0.15 + (0.85 * missing) / bandRows[at]}
                        >
                          <title>{`${spans[at]}: ${count(missing)} missing`}</title>
                        </rect>
                      ),
                  )}
                </svg>
              </td>
              <td>{count(sum(nulls))}</td>
              <td className="muted">{percent(sum(nulls), rows)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {incomplete.length > most && (
        <Button onClick={() => setMost(most + STRIPS_AT_ONCE)}>
          Show more ({count(incomplete.length - most)} left)
        </Button>
      )}
    </>
  );
}
