import type { Cell, ChartedTable, JsonObject, Notebook } from "../document.ts";
import { type CellOutput, type TablePreview, stopProgress } from "../outputs.ts";
import { plainText, shownRowsNote } from "../plain-text.ts";
import { outputWarnings } from "../staleness.ts";
import { FORMAT_VERSION, KINDLING_MIME, VEGA_LITE_MIME, WARNING_KIND } from "./schema.ts";

const KERNELS = {
  python: {
    kernelspec: { name: "python3", display_name: "Python 3", language: "python" },
    language_info: { name: "python", file_extension: ".py" },
  },
  typescript: {
    kernelspec: { name: "kindling", display_name: "Kindling", language: "typescript" },
    language_info: { name: "typescript", file_extension: ".ts" },
  },
};

/** Charts as PNG in base64, by their specification. */
export type ChartPictures = Map<object | undefined, string>;

/** Writes nbformat 4.5, with every text exactly as it is. */
export function writeIpynb(notebook: Notebook, pictures?: ChartPictures): string {
  const { language, cells, metadata, passedExercises } = notebook;
  const namesKernel = "kernelspec" in metadata || "language_info" in metadata;
  const warnings = outputWarnings(cells);
  const written = new Set(cells.flatMap(({ lastRun }) => lastRun?.writes ?? []));
  const json = {
    cells: cells.map((cell) => writeCell(withReadsAmong(written, cell), warnings.get(cell.id), pictures)),
    metadata: {
      ...(!namesKernel && KERNELS[language]),
      ...metadata,
      kindling: { version: FORMAT_VERSION, language, passedExercises },
    },
    nbformat: 4,
    nbformat_minor: 5,
  };
  const text = JSON.stringify(json, (_, value) => (typeof value === "bigint" ? String(value) : value), 1);
  return `${text}\n`;
}

/** Every word of a query counts as read. Only those that a cell sets are worth storing. */
function withReadsAmong(written: ReadonlySet<string>, cell: Cell): Cell {
  if (!cell.lastRun) return cell;
  const reads = cell.lastRun.reads.filter(([name, order]) => order > 0 || written.has(name));
  return { ...cell, lastRun: { ...cell.lastRun, reads } };
}

function writeCell(cell: Cell, warning: string | undefined, pictures?: ChartPictures): JsonObject {
  const { id, metadata, attachments, resultName, charts, lastRun } = cell;
  const source = splitLines(cell.source);
  const language = cell.language === "foreign" ? cell.foreignLanguage : cell.language;
  if (language === "markdown" || language === "raw") {
    return { cell_type: language, id, metadata, source, attachments };
  }
  return {
    cell_type: "code",
    id,
    // nbformat allows a code cell no attachments, but it may become Markdown again.
    metadata: { ...metadata, kindling: { language, resultName, charts, lastRun, attachments } },
    source,
    execution_count: cell.executionCount,
    outputs: [
      ...(warning
        ? [displayData({ kind: "notice", text: warning }, { [KINDLING_MIME]: { kind: WARNING_KIND } })]
        : []),
      ...stopProgress(cell.outputs).map((output) => writeOutput(output, pictures)),
    ],
  };
}

function writeOutput(output: CellOutput, pictures?: ChartPictures): JsonObject {
  switch (output.kind) {
    case "foreign":
      return output.original;
    case "text": {
      const text = splitLines(output.text + (output.open ? "" : "\n"));
      return { output_type: "stream", name: output.stream ?? "stdout", text };
    }
    case "image":
      return displayData(output, {
        [output.type]: output.base64,
        [KINDLING_MIME]: { ...output, base64: undefined },
      });
    case "markdown":
      return displayData(output, { "text/markdown": output.text, [KINDLING_MIME]: output });
    case "error": {
      const { name, message, line } = output;
      const traceback = [`${name}: ${message}`, ...(line ? [`at line ${line}`] : [])];
      if (line && output.traceback) traceback.push(output.traceback);
      return { output_type: "error", ename: name, evalue: message, traceback };
    }
    case "table": {
      const { drawn } = output as ChartedTable;
      const about = drawn && { ...drawn, chart: { ...drawn.chart, spec: undefined } };
      const picture = pictures?.get(drawn?.chart.spec);
      return displayData(output, {
        // Viewers prefer HTML to a picture, and the user chose the chart.
        ...(picture ? { "image/png": picture } : { "text/html": tableHtml(output) }),
        [VEGA_LITE_MIME]: drawn?.chart.spec,
        [KINDLING_MIME]: { ...output, tableId: undefined, drawn: about },
      });
    }
    case "chart":
      return displayData(output, {
        "image/png": pictures?.get(output.spec),
        [VEGA_LITE_MIME]: output.spec,
        [KINDLING_MIME]: { ...output, spec: undefined },
      });
    default:
      return displayData(output, { [KINDLING_MIME]: output });
  }
}

function displayData(output: CellOutput, data: JsonObject): JsonObject {
  return {
    output_type: "display_data",
    metadata: {},
    data: { "text/plain": splitLines(plainText(output)), ...data },
  };
}

function tableHtml({ columns, rows, rowCount }: TablePreview): string {
  const head = columns.map((column) => `<th>${escapeHtml(column.name)}</th>`).join("");
  const body = rows.map((row) => row.map((value) => `<td>${escapeHtml(value ?? "NULL")}</td>`).join(""));
  const note = shownRowsNote(rows.length, rowCount);
  return `<table>${[head, ...body].map((row) => `<tr>${row}</tr>`).join("")}</table>${note && `<p>${note}</p>`}`;
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function splitLines(text: string): string[] {
  return text === "" ? [] : text.split(/(?<=\n)/);
}
