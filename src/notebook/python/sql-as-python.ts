// A SQL cell as Python for real Spark.
import { quoted } from "../../export/pyspark/python.ts";
import { isQuestion, splitStatements } from "../../frame/sql/split-statements.ts";
import type { Cell } from "../document.ts";
import { optionsInMagic, withoutMagic } from "../sql/magic.ts";
import { outlineOf } from "../sql/outline.ts";
import { resultNameOf } from "../sql/result-name.ts";
import { pathOf, scanSql } from "../sql/scan.ts";

const SETTING = /(?:^|;|sql\b\W*)\s*set\s+([\w.:]+)\s*=|\bconf\.set\(\s*["']([\w.:]+)/gim;

/** How many rows sparkmagic brings into pandas, unless told. */
const LOCAL_ROWS = 2500;

/** `${limits.fare}` is an item of a dict, and an attribute of anything else. */
function valueAt([name, ...members]: string[]): string {
  return members.reduce(
    (holder, member) => `(${holder}["${member}"] if isinstance(${holder}, dict) else ${holder}.${member})`,
    name,
  );
}

/** `settings` are the names that SET gives a value, which Spark fills in itself. */
function queryCall(text: string, settings: ReadonlySet<string>): string {
  const pieces = scanSql(text).filter(({ kind }) => kind !== "comment");
  const { tablePlaces } = outlineOf(pieces);
  const [values, frames] = [new Map<string, string>(), new Map<string, string>()];
  const hasFrames = pieces.some((piece) => piece.kind === "variable" && tablePlaces.has(piece));
  // With DataFrames among its arguments, PySpark reads the query as a format string.
  const literal = (part: string) => (hasFrames ? part.replace(/[{}]/g, "$&$&") : part);
  let [query, end] = ["", 0];
  for (const [at, piece] of pieces.entries()) {
    if (piece.kind !== "variable" || settings.has(piece.text.slice(2, -1))) continue;
    const key = pathOf(piece).join("_");
    const isFrame = tablePlaces.has(piece);
    const isList = /^in\(\)$/i.test([at - 2, at - 1, at + 1].map((near) => pieces[near]?.text).join(""));
    const value = valueAt(pathOf(piece));
    (isFrame ? frames : values).set(
      key,
      isList ? `list(${value}) if isinstance(${value}, (list, tuple, set)) else [${value}]` : value,
    );
    query +=
      literal(text.slice(end, piece.start)) +
      (isFrame ? `{${key}}` : isList ? `SELECT explode(:${key})` : `:${key}`);
    end = piece.start + piece.text.length;
  }
  query = (query + literal(text.slice(end))).trim();
  const args = Array.from(values, ([key, value]) => `"${key}": ${value}`).join(", ");
  const given = [
    quoted(query),
    ...(args ? [`args={${args}}`] : []),
    ...Array.from(frames, ([key, value]) => `${key}=${value}`),
  ];
  return `spark.sql(${given.join(", ")})`;
}

/**
 * Needs `spark`, and `display` unless the cell is quiet. `later` are the cells below: they decide whether the
 * result is kept as `_sqldf`, and whether its variable is a pandas frame, for `%%local`.
 */
export function sqlAsPython(
  cell: Pick<Cell, "source" | "resultName">,
  later: readonly Pick<Cell, "source">[],
  earlier: readonly Pick<Cell, "source">[] = [],
): string {
  const sources = [...earlier, cell].map(({ source }) => source).join("\n");
  const settings = new Set(Array.from(sources.matchAll(SETTING), ([, set, called]) => set ?? called));
  const statements = splitStatements(withoutMagic(cell.source));
  const { isQuiet } = optionsInMagic(cell.source);
  const lines = statements.map((statement, at) => {
    const call = queryCall(statement, settings);
    if (at === statements.length - 1) return lastLines(call, cell, later);
    return isQuestion(statement) && !isQuiet ? `display(${call})` : call;
  });
  return lines.join("\n");
}

function lastLines(
  call: string,
  cell: Pick<Cell, "source" | "resultName">,
  later: readonly Pick<Cell, "source">[],
): string {
  const { isQuiet, mostRows, fraction } = optionsInMagic(cell.source);
  const name = resultNameOf(cell);
  const frame =
    call +
    (fraction === undefined ? "" : `.sample(fraction=${fraction.toFixed(12).replace(/(?<=\d)0+$/, "")})`) +
    ((mostRows ?? -1) < 0 ? "" : `.limit(${mostRows})`);
  const usersOf = (word: string) =>
    later.filter(({ source }) => source.match(/[\p{L}\d_]+/gu)?.includes(word));
  const targets = [...(name ? [name] : []), ...(usersOf("_sqldf").length > 0 ? ["_sqldf"] : [])];
  if (targets.length === 0) return isQuiet ? frame : `display(${frame})`;
  const isLocal = name && usersOf(name).some(({ source }) => /^\s*%%local\b/m.test(source));
  return [
    `${targets.join(" = ")} = ${frame}`,
    ...(isQuiet ? [] : [`display(${targets[0]})`]),
    ...(isLocal
      ? [`${name} = ${name}${mostRows === undefined ? `.limit(${LOCAL_ROWS})` : ""}.toPandas()`]
      : []),
  ].join("\n");
}
