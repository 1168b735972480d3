import { useState } from "react";
import { countOf } from "../../../core/errors.ts";
import { kindOfName } from "../../../profile/kinds.ts";
import { inWords } from "../../../recipe/column-types.ts";
import { plainName, type SeenColumn } from "../../../recipe/source/match-columns.ts";
import type { FileChange, PlannedFile, SourceChange } from "../../../recipe/source/plan-source.ts";
import type { Match, Source } from "../../../recipe/source/source.ts";
import { Checks, type Option, Select } from "../../ui/fields.tsx";
import { SpellingFields } from "../steps/RetypeFields.tsx";

const MOST_ROWS = 100;
/** The two choices that are no column. A column's own choice starts with "=". */
const [EMPTY, REMOVE] = ["empty", "remove"];

interface ColumnMapProps {
  planned: PlannedFile;
  /** What the user has chosen so far, for this file and in all. */
  given: FileChange;
  change: SourceChange;
  source: Source;
  onFile(file: FileChange): void;
  onTable(change: Partial<SourceChange>): void;
}

interface Pair {
  column: SeenColumn;
  match?: PlannedFile["matches"][number];
  from?: SeenColumn;
}

function pairsOf({ known, columns, matches }: PlannedFile): Pair[] {
  const byColumn = new Map(matches.map((match) => [match.column, match]));
  const byName = new Map(columns.map((column) => [column.name, column]));
  return known.map((column) => {
    const match = byColumn.get(column.name);
    return { column, match, from: match && byName.get(match.from) };
  });
}

const hasOtherKind = ({ column, from }: Pair) =>
  Boolean(from?.values?.length) && inWords(from!.type) !== inWords(column.type);

const differs = (pair: Pair) =>
  !pair.match ||
  plainName(pair.match.from) !== plainName(pair.column.name) ||
  hasOtherKind(pair) ||
  Boolean(pair.match.problem ?? pair.match.notices?.length);

/** Whether the file's columns are other than the table's. */
export function needsLook(planned: PlannedFile): boolean {
  return planned.columns.length !== planned.known.length || pairsOf(planned).some(differs);
}

/** The table's columns beside the file's. Those that are plainly the same are folded away. */
export function ColumnMap(props: ColumnMapProps) {
  const { planned, given, onFile } = props;
  const [showsAll, setShowsAll] = useState(false);
  const pairs = pairsOf(planned);
  const same = pairs.filter((pair) => !differs(pair)).length;
  const listed = pairs.filter(
    (pair) => showsAll || differs(pair) || given.matches?.some(({ column }) => column === pair.column.name),
  );
  const used = new Set(pairs.map(({ from }) => from));
  const fresh = planned.columns.flatMap((column) => (used.has(column) ? [] : column.name));
  const leftOut = given.leftOut ?? planned.leftOut;
  return (
    <>
      <p className="tools">
        <strong>
          {same === pairs.length
            ? `All ${countOf(same, "column")} match.`
            : `${same} of ${countOf(pairs.length, "column")} match by name and type.`}
        </strong>
        {same > 0 && (
          <button
            type="button"
            className="link"
            aria-expanded={showsAll}
            onClick={() => setShowsAll(!showsAll)}
          >
            {showsAll ? "Hide them" : "Show them"}
          </button>
        )}
      </p>
      {listed.length > 0 && (
        <ul className="column-map" aria-label="Columns">
          <li aria-hidden className="muted">
            <span>In the table</span>
            <span>In this file</span>
          </li>
          {listed.slice(0, MOST_ROWS).map((pair) => (
            <MapRow key={pair.column.name} {...props} pair={pair} />
          ))}
        </ul>
      )}
      {listed.length > MOST_ROWS && (
        <p className="muted">And {countOf(listed.length - MOST_ROWS, "more column")}.</p>
      )}
      {fresh.length > 0 && (
        <Checks
          label="New columns to add to the table"
          options={fresh}
          chosen={fresh.filter((name) => !leftOut.includes(name))}
          onChange={(chosen) => onFile({ ...given, leftOut: fresh.filter((name) => !chosen.includes(name)) })}
        />
      )}
    </>
  );
}

function Examples({ column: { type, values } }: { column: SeenColumn }) {
  return (
    <small className="muted truncate">
      {inWords(type)}
      {values && `: ${values.slice(0, 3).join(", ") || "none in the first rows"}`}
    </small>
  );
}

function MapRow({ planned, given, change, source, onFile, onTable, pair }: ColumnMapProps & { pair: Pair }) {
  const { column, match, from } = pair;
  const { name } = column;
  const { types = [], removed = [] } = change;
  const own = given.matches?.find((other) => other.column === name);
  const type =
    types.find((other) => other.name === name)?.type ??
    source.columns.find((other) => other.name === name)?.type ??
    column.type;
  const isFilledElsewhere =
    source.files.filter(({ matches }) => matches.some((other) => other.column === name)).length >
    (match ? 1 : 0);
  const options: Option[] = [
    [EMPTY, "Nothing: leave it empty"],
    ...(isFilledElsewhere ? [] : [[REMOVE, "Nothing: remove the column"] as const]),
    ...planned.columns.map((other): Option => [`=${other.name}`, other.name]),
  ];
  const setMatch = (next: Match) => {
    const others = (given.matches ?? []).filter(
      (other) => other.column !== name && (next.from === "" || other.from !== next.from),
    );
    onFile({ ...given, matches: [...others, next] });
  };
  const choose = (choice: string) => {
    setMatch({ column: name, from: choice.startsWith("=") ? choice.slice(1) : "" });
    onTable({
      removed: [...removed.filter((other) => other !== name), ...(choice === REMOVE ? [name] : [])],
      types: types.filter((other) => other.name !== name),
    });
  };
  const chosen = own ? own.from : match?.from;
  const { pattern, dayFirst, decimal } = own ?? match ?? {};
  const isParsed = from && hasOtherKind(pair) && kindOfName(type) !== kindOfName(from.type);

  return (
    <li aria-label={name}>
      <div>
        <strong className="truncate" title={name}>
          {name}
        </strong>
        <Examples column={column} />
      </div>
      <div>
        <div className="choice">
          <Select
            label={`Column for ${name}`}
            value={chosen ? `=${chosen}` : removed.includes(name) ? REMOVE : EMPTY}
            options={options}
            onChange={choose}
          />
          {match?.isGuess && !own && <span className="badge">A guess</span>}
          {!chosen && <span className="badge missing">Not found</span>}
        </div>
        {from && <Examples column={from} />}
        {from && hasOtherKind(pair) && (
          <div className="fields">
            <Select
              label="The table holds"
              value={inWords(type) === inWords(column.type) ? column.type : from.type}
              options={[
                [column.type, `${inWords(column.type)}, as before`],
                [from.type, `${inWords(from.type)}, as in this file`],
              ]}
              onChange={(next) =>
                onTable({ types: [...types.filter((other) => other.name !== name), { name, type: next }] })
              }
            />
            {isParsed && (
              <SpellingFields
                to={type}
                isText={from.type === "string"}
                spelling={{ pattern: pattern ?? "", dayFirst, decimal }}
                onChange={(spelling) =>
                  setMatch({ column: name, from: from.name, pattern, dayFirst, decimal, ...spelling })
                }
              />
            )}
          </div>
        )}
        {[...(match?.problem ? [match.problem] : []), ...(match?.notices ?? [])].map((text) => (
          <p key={text} className={`callout ${match?.problem ? "danger" : "warning"}`}>
            {text}
          </p>
        ))}
      </div>
    </li>
  );
}
