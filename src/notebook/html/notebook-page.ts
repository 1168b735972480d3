import { type Cell, type ChartedTable, LANGUAGE_NAMES, type Notebook } from "../document.ts";
import type { CellOutput } from "../outputs.ts";
import { shownPictures } from "../pictures.ts";
import { foreignData, plainText, settledText } from "../plain-text.ts";
import { resultNameOf } from "../sql/result-name.ts";
import { outputWarnings } from "../staleness.ts";
import type { Block, SharedPage } from "./html-page.ts";

/** The notebook with its outputs, as a page to share. Code that is hidden is not in the page at all. */
export function notebookPage(title: string, { cells }: Notebook, { hidesCode = false } = {}): SharedPage {
  const subtitle = `Exported from Kindling on ${new Date().toLocaleDateString("en-US", { dateStyle: "long" })}`;
  const warnings = outputWarnings(cells);
  const sections = cells
    .map((cell, at) => ({
      place: `cell ${at + 1}`,
      blocks: cellBlocks(cell, warnings.get(cell.id), hidesCode),
    }))
    .filter(({ blocks }) => blocks.length > 0);
  const first = sections[0]?.blocks[0];
  const hasOwnTitle = first?.kind === "markdown" && /^\s*# /.test(first.source);
  return { title, subtitle, hasOwnTitle, sections, leftOut: hidesCode ? cells : undefined };
}

function cellBlocks(cell: Cell, warning: string | undefined, hidesCode: boolean): Block[] {
  const { language, source, outputs } = cell;
  if (source.trim() === "") return [];
  if (language === "markdown") return [{ kind: "markdown", source, attachments: shownPictures(cell) }];
  const marks: Block[] = warning ? [{ kind: "warning", text: warning }] : [];
  if (!hidesCode)
    return [{ kind: "code", source, label: labelOf(cell) }, ...marks, ...outputs.map(outputBlock)];
  const results = outputs.flatMap(resultBlocks);
  return results.length > 0 ? [...marks, ...results] : [];
}

function labelOf(cell: Cell): string {
  if (cell.language === "foreign") return `${cell.foreignLanguage}, which Kindling cannot run`;
  const result = cell.language === "sql" && resultNameOf(cell);
  return LANGUAGE_NAMES[cell.language] + (result ? ` · Result variable: ${result}` : "");
}

/** For a reader who sees no code. Errors and warnings quote it, so only the fact of a failure is told. */
function resultBlocks(output: CellOutput): Block[] {
  if (output.kind === "error" || (output.kind === "foreign" && output.original.output_type === "error"))
    return [{ kind: "error", text: "This step failed, so its result is missing or incomplete." }];
  const isAside =
    (output.kind === "progress" && !output.search) || (output.kind === "text" && output.stream === "stderr");
  return isAside ? [] : [outputBlock(output)];
}

function outputBlock(output: CellOutput): Block {
  if (output.kind === "table") return (output as ChartedTable).drawn?.chart ?? output;
  if (output.kind === "chart") return output;
  if (output.kind === "image") return { ...output, kind: "picture" };
  if (output.kind === "markdown") return { kind: "markdown", source: output.text, isOutput: true };
  const text = settledText(plainText(output));
  if (output.kind === "error")
    return { kind: "error", text: [text, output.traceback].filter(Boolean).join("\n\n") };
  if (output.kind === "notice" || output.kind === "verdict") return { kind: output.kind, text };
  for (const type of ["image/png", "image/jpeg"] as const) {
    const base64 = output.kind === "foreign" && foreignData(output, type);
    if (base64) return { kind: "picture", type, base64, description: text };
  }
  return { kind: "text", text };
}
