// What was last chosen under "Score a file", and the cells that do the same.
import { optionsCode, type NotebookLanguage } from "../../core/code-text.ts";
import type { CellCode } from "../../notebook/document.ts";
import { text } from "../../notebook/written-cells.ts";
import type { Tables } from "../tables/tables.ts";
import type { ModelRef } from "./model-service.ts";
import type { Scoring } from "./scoring-service.ts";

const latest = new Map<string, Scoring>();

/** It lasts until the page is left, so the choice is still there on coming back from the scored rows. */
export const lastScoring = (model: ModelRef) => latest.get(JSON.stringify(model));
export const rememberScoring = (scoring: Scoring) => void latest.set(JSON.stringify(scoring.model), scoring);

/** Cells that read the chosen table as `df`. There are none if no table is chosen, or it is gone. */
export async function scoredTableCells(
  scoring: Scoring | undefined,
  tables: Tables,
  language: NotebookLanguage,
): Promise<CellCode[]> {
  const { path, steps } = scoring?.table ?? {};
  const prepared = path && (await tables.ask({}, "prepare", path, steps!).catch(() => undefined));
  if (!prepared) return [];
  tables.release(prepared.table);
  return prepared.failure === undefined
    ? [text("The rows to score."), { language, source: prepared.code[language] }]
    : [];
}

/** A cell that shows what an action gives, as `name`. */
export function resultCell(
  name: string,
  callee: string,
  args: string[],
  options: object,
  language: NotebookLanguage,
): CellCode {
  const call = `${callee}(${[...args, ...optionsCode(options, language)].join(", ")})`;
  return {
    language,
    source:
      language === "python"
        ? `${name} = ${call}\ndisplay(${name})`
        : `const ${name} = await ${call};\n${name}`,
  };
}
