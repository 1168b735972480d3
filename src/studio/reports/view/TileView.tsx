import "../../outputs/markdown.css";
import { ArrowDownRight, ArrowRight, ArrowUpRight, CircleAlert, ListFilter } from "lucide-react";
import { type CSSProperties, use, useId, useMemo } from "react";
import { renderMarkdown } from "../../../notebook/html/render-markdown.ts";
import { type NumberResult, type TableResult, type TileResult, toggled } from "../../../reports/results.ts";
import { marksOf, subtitleOf } from "./chart-marks.ts";
import { Chooser } from "./Chooser.tsx";
import { Formulas } from "./formulas.ts";
import type { Choosing, ShownTile } from "./shown.ts";
import { TileChart } from "./TileChart.tsx";

interface TileProps<Result = TileResult> extends Choosing {
  tile: ShownTile;
  result: Result;
}

export function TileView({
  result,
  isFiltered,
  ...rest
}: TileProps<TileResult | undefined> & { isFiltered: boolean }) {
  if (!result) return <div className="tile-waiting" />;
  const note = result.kind === "chart" ? result.chart.note : "note" in result ? result.note : undefined;
  const choices = result.kind === "chart" && result.picks ? marksOf(result.chart) : [];
  return (
    <>
      {result.title && (
        <header>
          <h2>{result.title}</h2>
          {result.kind === "number" && result.period && <span className="tile-period">{result.period}</span>}
          {result.isUnfiltered && isFiltered && <span className="tile-mark">Not filtered</span>}
          {/* The keyboard's way to do what a click on a mark does. */}
          {result.kind === "chart" && result.picks && choices.length > 0 && (
            <Chooser label={result.title} choosable={result.picks} options={choices} {...rest}>
              <button
                type="button"
                className="tile-pick"
                aria-label={`Filter by: ${result.title}`}
                title="Filter by this chart"
              >
                <ListFilter aria-hidden />
              </button>
            </Chooser>
          )}
        </header>
      )}
      <Content result={result} {...rest} />
      {(note || result.from) && (
        <p className="tile-note">
          {[note, result.from && `Snapshot from ${result.from}.`].filter(Boolean).join(" ")}
        </p>
      )}
    </>
  );
}

function Content({ tile, result, selection, onSelect }: TileProps) {
  switch (result.kind) {
    case "number":
      return <Headline result={result} lowerIsBetter={tile.lowerIsBetter} />;
    case "table":
      return tile.kind === "fixed" && result.rows.flat().length === 1 && result.columns[0].numeric ? (
        <Headline result={{ text: result.rows[0][0] }} />
      ) : (
        <Table result={result} />
      );
    case "chart": {
      const { chart, picks, summary } = result;
      const lead = summary?.join(" ") ?? subtitleOf(chart);
      return (
        <>
          {lead && <p className="tile-summary">{lead}</p>}
          <TileChart
            chart={chart}
            tile={tile}
            onPick={picks && ((value) => onSelect(toggled(selection, picks, value)))}
          />
        </>
      );
    }
    case "image":
      return (
        <img
          className="tile-image"
          src={`data:${result.type};base64,${result.base64}`}
          alt={result.description}
        />
      );
    case "text":
      return <Text markdown={result.markdown} />;
    case "empty":
      return <p className="tile-message">{result.message}</p>;
    case "error":
      return <Problem message={result.message} />;
  }
}

function Problem({ message }: { message: string }) {
  return (
    <p className="tile-message tile-problem">
      <CircleAlert aria-hidden />
      {message}
    </p>
  );
}

const ARROWS = { up: ArrowUpRight, down: ArrowDownRight, none: ArrowRight };

function Headline({
  result,
  lowerIsBetter,
}: {
  result: Partial<NumberResult> & { text: string };
  lowerIsBetter?: boolean;
}) {
  const { text, exact, change } = result;
  const Arrow = ARROWS[change?.direction ?? "none"];
  const isBetter = change?.direction === (lowerIsBetter ? "down" : "up");
  return (
    <div className="tile-number">
      <strong title={exact} style={{ "--characters": text.length } as CSSProperties}>
        {text}
      </strong>
      {change && (
        <p>
          <b data-tone={change.direction === "none" ? undefined : isBetter ? "better" : "worse"}>
            <Arrow aria-hidden />
            {change.text}
          </b>{" "}
          <span>
            from {change.earlierText} in <span className="tile-period">{change.earlierPeriod}</span>
          </span>
        </p>
      )}
    </div>
  );
}

function Table({ result: { title, columns, rows, total } }: { result: TableResult & { title: string } }) {
  const classOf = (at: number) => (columns[at]?.numeric ? "numeric" : undefined);
  const cells = (row: string[]) =>
    row.map((text, at) => (
      <td key={at} className={classOf(at)}>
        {text}
      </td>
    ));
  return (
    <div className="tile-table" role="group" aria-label={`Table: ${title}`} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map(({ name }, at) => (
              <th key={at} scope="col" className={classOf(at)}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, at) => (
            <tr key={at}>{cells(row)}</tr>
          ))}
        </tbody>
        {total && (
          <tfoot>
            <tr>{cells(total)}</tr>
          </tfoot>
        )}
      </table>
    </div>
  );
}

function Text({ markdown }: { markdown: string }) {
  const id = useId();
  const formulas = use(Formulas);
  const html = useMemo(() => {
    // A link that starts with `#` would leave the report for another screen.
    const page = { idOf: (place: number) => id + place, targetOf: () => undefined };
    return { __html: renderMarkdown(markdown, { page, typeset: formulas(markdown) }) };
  }, [id, markdown, formulas]);
  return <div className="markdown" dangerouslySetInnerHTML={html} />;
}
