// Databricks' source files: a script whose comments divide it into cells.
import { type Cell, type Notebook, newCell, newNotebook } from "./document.ts";
import { cellLanguage, withLanguageOfMagic } from "./languages.ts";

const LANGUAGE_OF_COMMENT: Record<string, string> = { "#": "python", "--": "sql", "//": "scala" };

/** Undefined for any other text. */
export function readDatabricksSource(text: string): Notebook | undefined {
  const [header, comment] = /^\uFEFF?(#|--|\/\/) Databricks notebook source.*\r?\n?/.exec(text) ?? [];
  if (!header) return undefined;
  const cells = text
    .slice(header.length)
    .replaceAll("\r\n", "\n")
    .split(new RegExp(`^${comment} COMMAND -+[ \\t]*$`, "m"))
    .flatMap((part) => cellsOf(part, comment));
  return { ...newNotebook([]), language: "python", cells };
}

function cellsOf(part: string, comment: string): Cell[] {
  const titleLine = new RegExp(`^\\s*${comment} DBTITLE \\d,(.*)`);
  const title = titleLine.exec(part)?.[1].trim();
  const code = part
    .replace(titleLine, "")
    .replace(/^\s*\n/, "")
    .trimEnd();
  const isMagic = code.startsWith(`${comment} MAGIC`);
  const source = isMagic ? code.replace(new RegExp(`^${comment} MAGIC ?`, "gm"), "").trim() : code;
  // Magics such as %fs and %run are Python's to run, whatever the notebook's language.
  const language = cellLanguage(source.startsWith("%") ? "python" : LANGUAGE_OF_COMMENT[comment]);
  return [
    ...(title ? [newCell("markdown", `**${title}**`)] : []),
    ...(source ? [withLanguageOfMagic({ ...newCell("python", source), ...language })] : []),
  ];
}
