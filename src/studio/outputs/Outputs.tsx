import "./outputs.css";
import { Info } from "lucide-react";
import { memo, useCallback } from "react";
import type { Cell, ChartedTable, DrawnChart } from "../../notebook/document.ts";
import type { CellOutput, ForeignOutput } from "../../notebook/outputs.ts";
import { foreignData, plainText, settledText } from "../../notebook/plain-text.ts";
import { Verdict } from "../learn/Verdict.tsx";
import type { CellEdits } from "../notebook/cell-edits.ts";
import { Pin } from "../reports/pin.tsx";
import { TableOutput } from "../tables/TableOutput.tsx";
import type { Tables } from "../tables/tables.ts";
import { ErrorCallout } from "../ui/ErrorCallout.tsx";
import { ErrorBoundary } from "../ui/states.tsx";
import { Chart } from "./Chart.tsx";
import { Markdown } from "./Markdown.tsx";
import { Progress } from "./Progress.tsx";

interface OutputsProps {
  cell: Pick<Cell, "id" | "outputs" | "charts">;
  edits: CellEdits;
  tables: Tables;
  /** False when the runtime that made the outputs is gone. */
  isLive: boolean;
}

/** Typing changes a cell's source but not its outputs, which need no new render. */
const showSame = (a: OutputsProps, b: OutputsProps) =>
  a.cell.outputs === b.cell.outputs && a.cell.charts === b.cell.charts && a.isLive === b.isLive;

export const Outputs = memo(function Outputs(props: OutputsProps) {
  return (
    <div className="outputs">
      {props.cell.outputs.map((output, at) => (
        <div key={`${at} ${output.kind}`} className="output" data-output={output.kind}>
          <ErrorBoundary fallback={(message) => <Notice text={`This output cannot be shown: ${message}`} />}>
            {output.kind === "table" ? <CellTable {...props} table={output} /> : <Output output={output} />}
          </ErrorBoundary>
        </div>
      ))}
    </div>
  );
}, showSame);

function CellTable({
  cell: { id, outputs, charts },
  edits,
  tables,
  isLive,
  table,
}: OutputsProps & { table: ChartedTable }) {
  const place = outputs.filter(({ kind }) => kind === "table").indexOf(table);
  const { rows } = table;
  const keep = useCallback((drawn: DrawnChart) => edits.keepChart(id, rows, drawn), [edits, id, rows]);
  return (
    <TableOutput
      {...{ table, tables, isLive }}
      settings={charts?.[place] ?? null}
      onSettings={(settings) => edits.setChart(id, place, settings)}
      onDrawn={keep}
    />
  );
}

function Output({ output }: { output: Exclude<CellOutput, { kind: "table" }> }) {
  switch (output.kind) {
    case "text":
      return <Text text={output.text} stream={output.stream} />;
    case "markdown":
      return <Markdown source={output.text} isOutput />;
    case "image":
      return (
        <div className="picture">
          <img src={`data:${output.type};base64,${output.base64}`} alt={output.description} />
          <Pin output={output} />
        </div>
      );
    case "notice":
      return <Notice text={output.text} />;
    case "chart":
      return <Chart chart={output} actions={<Pin output={output} />} />;
    case "progress":
      return <Progress progress={output} />;
    case "verdict":
      return <Verdict verdict={output} />;
    case "error":
      return <ErrorCallout text={plainText(output)} line={output.line} detail={output.traceback} />;
    case "foreign":
      return <Foreign output={output} />;
  }
}

function Text({ text: printed, stream }: { text: string; stream?: string }) {
  const text = settledText(printed);
  // Wrapping would tear apart a table that show() drew.
  const isTable = /^(\+-|-RECORD)/m.test(text);
  const mayScroll = isTable || text.length > 1000 || text.split("\n").length > 25;
  return (
    <pre
      className={isTable ? "text" : "text wrapped"}
      data-stream={stream}
      tabIndex={mayScroll ? 0 : undefined}
    >
      {text}
    </pre>
  );
}

function Notice({ text }: { text: string }) {
  return (
    <div className="callout">
      <Info aria-hidden />
      <p>{text}</p>
    </div>
  );
}

/** Another tool's HTML and scripts are never drawn: only its pictures and its plain text. */
function Foreign({ output }: { output: ForeignOutput }) {
  const text = plainText(output);
  for (const type of ["image/png", "image/jpeg"]) {
    const base64 = foreignData(output, type);
    if (base64) return <img src={`data:${type};base64,${base64}`} alt={text} />;
  }
  return text ? (
    <Text text={text} />
  ) : (
    <Notice text="This output is kept in the file, but Kindling cannot show it." />
  );
}
