// The edits that Jupyter's commands on cells amount to.
import type { CellEdit } from "./cell-history.ts";
import { type Cell, type CellLanguage, newCell } from "./document.ts";
import { freePictureName, shownPictures, spellingsOf } from "./pictures.ts";

const NOT_RUN = { outputs: [], executionCount: null, lastRun: undefined };

export function inLanguage(cell: Cell, language: CellLanguage): CellEdit[] {
  if (cell.language === language) return [];
  return [{ kind: "change", id: cell.id, fields: { language, foreignLanguage: undefined, ...NOT_RUN } }];
}

export function asHeading(cell: Cell, level: number): CellEdit[] {
  const source = `${"#".repeat(level)} ${cell.source.replace(/^\s*#* */, "")}`;
  return [...inLanguage(cell, "markdown"), { kind: "change", id: cell.id, fields: { source } }];
}

export function withoutOutputs({ id, outputs, executionCount, lastRun }: Cell): CellEdit[] {
  if (outputs.length === 0 && executionCount === null) return [];
  return [
    { kind: "change", id, fields: { ...NOT_RUN, lastRun: lastRun && { ...lastRun, stopped: undefined } } },
  ];
}

/** The cell at `index` ends at `offset`, and a new one has the rest. */
export function split(cell: Cell, index: number, offset: number): CellEdit[] {
  const [first, second] = [
    cell.source.slice(0, offset).replace(/[\r\n]+$/, ""),
    cell.source.slice(offset).replace(/^[\r\n]+/, ""),
  ].map((source) => ({ source, attachments: shownPictures({ ...cell, source }) }));
  const { foreignLanguage, metadata } = cell;
  const rest = { ...newCell(cell.language), foreignLanguage, metadata, ...second };
  return [
    { kind: "change", id: cell.id, fields: first },
    { kind: "insert", index: index + 1, cell: rest },
  ];
}

/** The first cell takes the text and the pictures of the others. */
export function merged([first, ...others]: Cell[]): CellEdit[] {
  if (others.length === 0) return [];
  const pictures = new Map(Object.entries(first.attachments ?? {}));
  const sources = others.map(({ source, attachments = {} }) => {
    for (const [name, picture] of Object.entries(attachments)) {
      const isTaken = (other: string) => pictures.has(other) || Object.hasOwn(attachments, other);
      const own = pictures.has(name) ? freePictureName(name, isTaken) : name;
      pictures.set(own, picture);
      if (own !== name)
        for (const old of spellingsOf(name)) source = source.replaceAll(old, `attachment:${own}`);
    }
    return source;
  });
  const fields = {
    source: [first.source, ...sources].filter(Boolean).join("\n\n"),
    attachments: pictures.size > 0 ? Object.fromEntries(pictures) : undefined,
    // A teacher's solution must keep the mark that holds it back from a hand-out.
    metadata: Object.fromEntries([...others, first].flatMap(({ metadata }) => Object.entries(metadata))),
    // A SQL cell's result is that of its last statement.
    resultName: others.at(-1)!.resultName ?? first.resultName,
  };
  return [
    ...others.map(({ id }): CellEdit => ({ kind: "remove", id })),
    { kind: "change", id: first.id, fields },
  ];
}
