// Cells that Kindling writes, for a lesson or for "Open as notebook".
import type { CellCode } from "./document.ts";

const cell =
  <Language extends CellCode["language"]>(language: Language) =>
  (source: string) => ({ language, source: source.trim() });

export const text = cell("markdown");
export const code = cell("typescript");
export const python = cell("python");
