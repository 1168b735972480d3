import * as v from "valibot";
import { ChartSettings } from "../../charts/builder/settings.ts";
import { KindlingError } from "../../core/errors.ts";
import { isTooDeep, MOST_JSON_LEVELS } from "../../core/nesting.ts";
import { type Cell, type ChartedTable, type JsonObject, type Notebook, newCellId } from "../document.ts";
import {
  type Language,
  cellLanguage,
  looksLikePython,
  usualName,
  withLanguageOfMagic,
} from "../languages.ts";
import { type CellOutput, printed } from "../outputs.ts";
import { joinLines } from "../plain-text.ts";
import * as schema from "./schema.ts";

type StoredCell = v.InferOutput<typeof schema.CellSchema>;

const Charts = v.array(v.fallback(v.nullable(ChartSettings), null));

/** Reads a Jupyter notebook. `name` is only for messages. */
export function readIpynb(text: string, name: string): Notebook {
  const json = parseJson(text, name);
  if (isTooDeep(json))
    throw new KindlingError(
      `"${name}" is over the limit of ${MOST_JSON_LEVELS} levels of nesting. Clear its outputs in the tool that made it, and export it again.`,
    );
  refuseOtherVersions(json, name);
  const parsed = v.safeParse(schema.NotebookSchema, json);
  if (!parsed.success) {
    const place = v.getDotPath(parsed.issues[0]) ?? "its top level";
    throw new KindlingError(
      `"${name}" is not a valid notebook: ${place} is missing or of the wrong type. Export it again from the tool that made it.`,
    );
  }

  const { kindling, ...metadata } = parsed.output.metadata;
  const own = v.safeParse(schema.KindlingMetadata, kindling);
  const { language, passedExercises = [] } = own.success ? own.output : {};
  const sources = parsed.output.cells.flatMap((cell) =>
    cell.cell_type === "code" ? joinLines(cell.source) : [],
  );
  const kernel = language ?? kernelLanguage(metadata, sources);
  const ids = new Set<string>();
  const cells = parsed.output.cells.map((stored) => {
    const id = stored.id === undefined || ids.has(stored.id) ? newCellId() : stored.id;
    ids.add(id);
    const cell = readCell(stored, id, kernel);
    // A Kindling that stored no language for the notebook kept `%sql` and `%md` cells as Python.
    const stated = textAt(stored.metadata, "kindling", "language");
    const isSettled = stated && (language || stated === "typescript");
    return isSettled ? cell : withLanguageOfMagic(cell);
  });
  return { language: kernel === "typescript" ? kernel : "python", cells, metadata, passedExercises };
}

/** The language of the cells that name none. Each tool has its own place for it. */
function kernelLanguage(metadata: JsonObject, sources: string[]): string {
  const named =
    textAt(metadata, "application/vnd.databricks.v1+notebook", "language") ||
    textAt(metadata, "kernelspec", "language") ||
    textAt(metadata, "language_info", "name");
  if (named) return usualName(named);
  const isPython = /py/i.test(textAt(metadata, "kernelspec", "name") ?? "") || sources.some(looksLikePython);
  return isPython ? "python" : "typescript";
}

function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch {
    throw new KindlingError(
      `"${name}" is not a notebook: it is cut off, or is not JSON. Export it again from the tool that made it.`,
    );
  }
}

function refuseOtherVersions(json: unknown, name: string): void {
  const [version, nbformat] = [
    valueAt(json, "metadata", "kindling", "version"),
    valueAt(json, "nbformat"),
  ].map((written) => (typeof written === "object" ? NaN : Number(written)));
  if (version > schema.FORMAT_VERSION || nbformat > 4) {
    throw new KindlingError(
      `"${name}" is in a newer format than this version of Kindling reads. Update Kindling to open it; the file has not been changed.`,
    );
  }
  if (nbformat < 4) {
    throw new KindlingError(
      `"${name}" is in Jupyter's old format ${nbformat}. Open and save it in Jupyter to bring it up to format 4.`,
    );
  }
}

function readCell(stored: StoredCell, id: string, kernel: string): Cell {
  const { kindling: _, ...metadata } = stored.metadata;
  const source = joinLines(stored.source);
  const resultName = textAt(stored.metadata, "kindling", "resultName");
  const charts = v.safeParse(Charts, valueAt(stored.metadata, "kindling", "charts"));
  const lastRun = v.safeParse(schema.StoredRun, valueAt(stored.metadata, "kindling", "lastRun"));
  const isWarning = (output: JsonObject) =>
    lastRun.success && textAt(output, "data", schema.KINDLING_MIME, "kind") === schema.WARNING_KIND;
  const attachments = stored.attachments ?? valueAt(stored.metadata, "kindling", "attachments");
  return {
    id,
    ...languageOf(stored, kernel),
    source,
    ...(resultName && { resultName }),
    ...(charts.success && { charts: charts.output }),
    outputs: stored.outputs.filter((output) => !isWarning(output)).map(readOutput),
    ...(lastRun.success && { lastRun: lastRun.output }),
    executionCount: stored.execution_count,
    metadata,
    ...(v.is(schema.JsonObject, attachments) && { attachments }),
  };
}

function languageOf({ cell_type, metadata }: StoredCell, kernel: string): Language {
  if (cell_type === "markdown") return { language: "markdown" };
  if (cell_type !== "code") return { language: "foreign", foreignLanguage: "raw" };
  return cellLanguage(
    textAt(metadata, "kindling", "language") ||
      textAt(metadata, "vscode", "languageId") ||
      textAt(metadata, "microsoft", "language") ||
      textAt(metadata, "language") ||
      kernel,
  );
}

function readOutput(original: JsonObject): CellOutput {
  if (original.output_type === "stream" && (original.name === "stdout" || original.name === "stderr")) {
    return printed(original.name, joinLines(original.text));
  }
  if (original.output_type === "error") {
    const line = /^at line (\d+)$/.exec(textAt(original, "traceback", "1") ?? "")?.[1];
    const [name, message] = [joinLines(original.ename), joinLines(original.evalue)];
    const traceback = textAt(original, "traceback", "2");
    if (line) return { kind: "error", name, message, line: Number(line), ...(traceback && { traceback }) };
    if (joinLines(original.traceback) === `${name}: ${message}`) return { kind: "error", name, message };
  }
  const own = valueAt(original, "data", schema.KINDLING_MIME);
  const spec = valueAt(original, "data", schema.VEGA_LITE_MIME);
  const base64 = joinLines(valueAt(original, "data", textAt(own, "type") ?? ""));
  const parsed = v.safeParse(schema.StoredOutput, { spec, base64, ...(own as JsonObject | undefined) });
  if (!parsed.success) return { kind: "foreign", original };
  return parsed.output.kind === "table"
    ? withChart(parsed.output, valueAt(own, "drawn"), spec)
    : parsed.output;
}

function withChart(table: ChartedTable, drawn: unknown, spec: unknown): ChartedTable {
  const settings = textAt(drawn, "settings");
  const { success, output: chart } = v.safeParse(schema.StoredOutput, {
    spec,
    ...(valueAt(drawn, "chart") as JsonObject | undefined),
  });
  return settings && success && chart.kind === "chart" ? { ...table, drawn: { settings, chart } } : table;
}

function valueAt(json: unknown, ...path: string[]): unknown {
  return path.reduce((value, key) => (value as JsonObject | null | undefined)?.[key], json);
}

function textAt(json: unknown, ...path: string[]): string | undefined {
  const value = valueAt(json, ...path);
  return typeof value === "string" ? value : undefined;
}
