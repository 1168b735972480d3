import { type Cell, type ChartedTable, LANGUAGE_NAMES, type Notebook } from "../../notebook/document.ts";
import type { CellOutput } from "../../notebook/outputs.ts";
import { foreignData, plainText, settledText } from "../../notebook/plain-text.ts";
import { outputWarnings } from "../../notebook/staleness.ts";
import type { Block, SharedPage } from "./html-page.ts";

/** The notebook with its outputs, as a page to share. */
export function notebookPage(title: string, { cells }: Notebook): SharedPage {
  const subtitle = `Exported from Kindling on ${new Date().toLocaleDateString("en-US", { dateStyle: "long" })}`;
  const warnings = outputWarnings(cells);
  return {
    title,
    subtitle,
    sections: cells.flatMap((cell, at) =>
      cell.source.trim() === ""
        ? []
        : { place: `cell ${at + 1}`, blocks: cellBlocks(cell, warnings.get(cell.id)) },
    ),
  };
}

function cellBlocks(
  { language, foreignLanguage, source, attachments, outputs }: Cell,
  warning?: string,
): Block[] {
  if (language === "markdown") return [{ kind: "markdown", source, attachments }];
  const label =
    language === "foreign" ? `${foreignLanguage}, which Kindling cannot run` : LANGUAGE_NAMES[language];
  const marks: Block[] = warning ? [{ kind: "warning", text: warning }] : [];
  return [{ kind: "code", source, label }, ...marks, ...outputs.map(outputBlock)];
}

function outputBlock(output: CellOutput): Block {
  if (output.kind === "table") return (output as ChartedTable).drawn?.chart ?? output;
  if (output.kind === "chart") return output;
  if (output.kind === "image") return { ...output, kind: "picture" };
  if (output.kind === "markdown") return { kind: "markdown", source: output.text, isOutput: true };
  const text = settledText(plainText(output));
  if (output.kind === "error")
    return { kind: "error", text: [text, output.traceback].filter(Boolean).join("\n\n") };
  if (output.kind === "notice" || output.kind === "verdict") return { kind: "notice", text };
  for (const type of ["image/png", "image/jpeg"] as const) {
    const base64 = output.kind === "foreign" && foreignData(output, type);
    if (base64) return { kind: "picture", type, base64, description: text };
  }
  return { kind: "text", text };
}
