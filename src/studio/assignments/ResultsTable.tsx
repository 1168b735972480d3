import {
  ArrowDown,
  ArrowUp,
  Check,
  ChevronDown,
  ChevronRight,
  CircleAlert,
  type LucideIcon,
  Minus,
  Timer,
  X,
} from "lucide-react";
import { Fragment, useState } from "react";
import { type Mark, type Marked, type Result, totalOf } from "../../assignments/marks.ts";
import { countOf } from "../../core/errors.ts";

export interface ResultRow extends Result {
  file: string;
  student: string;
  isWaiting: boolean;
}

/** From worst to best, which is how a column of them sorts. */
const STATUSES: Record<Mark["status"], [LucideIcon, string]> = {
  timeout: [Timer, "Out of time"],
  error: [CircleAlert, "Error"],
  blank: [Minus, "No answer"],
  wrong: [X, "Wrong"],
  right: [Check, "Right"],
};
const MOST_CODE = 4000;

const collator = new Intl.Collator("en", { numeric: true });

interface Column {
  name: string;
  about?: string;
  keyOf(row: ResultRow): string | number;
}

export function ResultsTable({ rows, exercises }: { rows: ResultRow[]; exercises: Marked[] }) {
  const [sort, setSort] = useState({ column: 0, way: 1 });
  const [opened, setOpened] = useState<number>();
  const graded = rows.flatMap(({ marks }) => (marks ? [marks] : []));
  const columns: Column[] = [
    { name: "Student", keyOf: ({ student }) => student },
    {
      name: "Points",
      about: exercises.length > 0 ? `of ${totalOf(exercises)}` : "",
      keyOf: ({ marks }) => (marks ? totalOf(marks) : -1),
    },
    ...exercises.map(({ number }, at): Column => ({
      name: `Exercise ${number}`,
      about: `${graded.filter((marks) => marks[at].status === "right").length} of ${graded.length} right`,
      keyOf: ({ marks }) => Object.keys(STATUSES).indexOf(marks?.[at].status ?? ""),
    })),
    { name: "Notes", keyOf: ({ notes }) => notes.join(" ") },
  ];
  const { keyOf } = columns[sort.column] ?? columns[0];
  const compare = (a: string | number, b: string | number) =>
    typeof a === "number" ? a - Number(b) : collator.compare(a, String(b));
  const order = [...rows.keys()].sort((a, b) => sort.way * compare(keyOf(rows[a]), keyOf(rows[b])));

  return (
    <div className="results">
      <table aria-label="Results">
        <thead>
          <tr>
            {columns.map(({ name, about }, at) => (
              <th
                key={at}
                scope="col"
                aria-sort={at === sort.column ? (sort.way > 0 ? "ascending" : "descending") : undefined}
              >
                <button
                  type="button"
                  data-repeats
                  onClick={() => setSort({ column: at, way: at === sort.column ? -sort.way : 1 })}
                >
                  <span>
                    {name}{" "}
                    {at === sort.column &&
                      (sort.way > 0 ? <ArrowUp aria-hidden /> : <ArrowDown aria-hidden />)}
                  </span>
                  <small>{about}</small>
                </button>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {order.map((at) => {
            const { student, marks, notes, isWaiting } = rows[at];
            const isOpen = at === opened;
            return (
              <Fragment key={at}>
                <tr data-waiting={isWaiting} onClick={() => setOpened(isOpen ? undefined : at)}>
                  <th scope="row">
                    <button type="button" aria-expanded={isOpen}>
                      {isOpen ? <ChevronDown aria-hidden /> : <ChevronRight aria-hidden />}
                      <bdi className="truncate">{student}</bdi>
                    </button>
                  </th>
                  <td className="points">{marks ? totalOf(marks) : "–"}</td>
                  {exercises.map(({ id }, place) => (
                    <td key={id} title={marks?.[place].why}>
                      {marks && <Status mark={marks[place]} />}
                    </td>
                  ))}
                  <td className="notes">{notes.join(" ")}</td>
                </tr>
                {isOpen && (
                  <tr className="result-details">
                    <td colSpan={columns.length}>
                      <Details row={rows[at]} exercises={exercises} />
                    </td>
                  </tr>
                )}
              </Fragment>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}

function Status({ mark: { status } }: { mark: Mark }) {
  const [Icon, label] = STATUSES[status];
  return (
    <span className="mark" data-mark={status}>
      <Icon aria-hidden />
      {label}
    </span>
  );
}

function Details({ row: { file, marks }, exercises }: { row: ResultRow; exercises: Marked[] }) {
  return (
    <div>
      <p className="muted">{file}</p>
      {marks?.map((mark, at) => (
        <section key={at}>
          <p>
            <strong>Exercise {exercises[at].number}</strong> <Status mark={mark} />{" "}
            <span className="muted">
              {mark.points} of {countOf(exercises[at].points, "point")}
            </span>
          </p>
          {mark.why && (
            <p>
              {mark.why
                .split(/`([^`]+)`/)
                .map((part, place) => (place % 2 ? <code key={place}>{part}</code> : part))}
            </p>
          )}
          {mark.code && <pre>{mark.code.slice(0, MOST_CODE)}</pre>}
        </section>
      ))}
    </div>
  );
}
