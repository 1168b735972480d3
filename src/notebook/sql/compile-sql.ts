import { splitStatements } from "../../frame/sql/split-statements.ts";
import { CellSyntaxError } from "../compiler/parse.ts";
import { type Cell, LANGUAGE_NAMES, type NotebookLanguage } from "../document.ts";
import { type Dependencies, pythonKey } from "../staleness.ts";
import { sqlDependencies } from "./dependencies.ts";
import { type SqlOptions, optionsInMagic, withoutMagic } from "./magic.ts";
import { IDENTIFIER, resultNameOf, resultNameProblem } from "./result-name.ts";
import { type Piece, pathOf, scanSql } from "./scan.ts";

/** One `${variable}` or `${object.member}`. */
export interface Binding {
  /** The name of its marker. */
  key: string;
  path: string[];
  line: number;
}

export interface CompiledSql extends Dependencies {
  /** Every character is in the line and column where it was written. */
  statements: string[];
  resultName: string | undefined;
  options: SqlOptions;
}

const QUOTED_VARIABLE = /(?<!\\)\$\{\s*[\p{ID_Start}_$][\p{ID_Continue}$. ]*\}/u;

/** Gives nothing for a cell that has only comments. */
export function compileSql(
  cell: Pick<Cell, "source" | "resultName">,
  language: NotebookLanguage,
): CompiledSql | undefined {
  const resultName = resultNameOf(cell);
  const problem = resultName && resultNameProblem(resultName, language);
  if (problem) throw new CellSyntaxError(problem, undefined);

  const options = optionsInMagic(cell.source);
  const text = withoutMagic(cell.source);
  const statements = splitStatements(text);
  if (statements.length === 0) return undefined;
  const written = scanSql(text).filter(({ kind }) => kind !== "comment" && kind !== "variable");
  const { reads, writes } = sqlDependencies(written.map((piece) => piece.text).join(" "));
  if (resultName) writes.push(resultName, pythonKey(resultName));
  return { statements, resultName, options, reads, writes };
}

/** Turns each `${variable}` into a marker, for `spark.sql`. That fills in the names that SET has given a value. */
export function bindStatement(
  statement: string,
  language: NotebookLanguage,
  isSetting: (key: string) => boolean,
): { text: string; bindings: Binding[] } {
  const codeCell = `a ${LANGUAGE_NAMES[language]} cell`;
  let text = statement;
  const hidden = text.replace(/\$\{(?:\w+:)?([^{}\s]+)\}/g, (all, key) =>
    isSetting(key) ? "_".repeat(all.length) : all,
  );
  const pieces = scanSql(hidden).filter(({ kind }) => kind !== "comment");
  const lineAt = (offset: number) => text.slice(0, offset).split("\n").length;
  const bindings: Binding[] = [];
  for (const piece of pieces) {
    if (piece.kind !== "variable") {
      refuseQuotedVariable(piece, lineAt, codeCell);
      continue;
    }
    const [key, path, line] = [piece.text.slice(2, -1), pathOf(piece), lineAt(piece.start)];
    if (!piece.text.endsWith("}")) throw new CellSyntaxError(`${piece.text} is never closed. Add a }.`, line);
    if (!path.every((part) => IDENTIFIER.test(part))) {
      throw new CellSyntaxError(
        `${piece.text} must name a variable, as \${limit} or \${limits.fare} does. Compute other values in ${codeCell}.`,
        line,
      );
    }
    bindings.push({ key, path, line });
    // A marker in backticks is as long as what it replaces, so an error's mark stays in place.
    text = `${text.slice(0, piece.start)}:\`${key}\`${text.slice(piece.start + piece.text.length)}`;
  }
  return { text, bindings };
}

function refuseQuotedVariable(
  { kind, text, start }: Piece,
  lineAt: (offset: number) => number,
  codeCell: string,
): void {
  const found = /^r/i.test(text) ? null : QUOTED_VARIABLE.exec(text);
  if (!found) return;
  const [variable] = found;
  const advice =
    kind === "name"
      ? `is a value, so it cannot be part of a name in backticks. Make the DataFrame or Column in ${codeCell}, and use that variable.`
      : text.length === variable.length + 2
        ? `is inside quotes. Drop the quotes: it is passed as a value, so text needs none.`
        : `is inside quotes. Drop the quotes around it, and join the parts as in concat('%', ${variable}, '%'). For the characters themselves, write \\${variable}.`;
  throw new CellSyntaxError(`${variable} ${advice}`, lineAt(start + found.index));
}

/** The parser's message about a compiled cell, with the line as the user wrote it. */
export function asWritten(message: string, source: string): { message: string; line?: number } {
  const found = /^([^]*) \(SQL line (\d+)\):\n.*\r?\n([ \t]*)\^$/.exec(message);
  if (!found) return { message };
  const [, cause, number, indent] = found;
  const written = source.split(/\r?\n/)[Number(number) - 1] ?? "";
  const [marked] = scanSql(written.slice(indent.length));
  const named = marked?.kind === "variable" ? cause.replace('":"', () => `"${marked.text}"`) : cause;
  return { message: `${named}:\n${written}\n${indent}^`, line: Number(number) };
}
