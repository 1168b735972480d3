import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { quoteText } from "../../data/sql-text.ts";
import { arrayOf, BOOLEAN, INT, STRING, type SqlType } from "../../data/types.ts";
import { coerce } from "../expr/coercion.ts";
import { computedOnce, mapList, withValue } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { typedByRow } from "./by-row.ts";
import { callLabel, type FunctionDefinition, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";
import { ENDS_IN_BREAK, translateRegex, translateReplacement, UnsupportedRegex } from "./java-regex.ts";
import type { Regex } from "./java-regex.ts";
import { replaceMatches, scriptRegex, splitAtMatches } from "./script-regex.ts";

/** `sql` is the pattern as a SQL value. */
type Pattern = Regex & { sql: string };

interface Matching extends Partial<Omit<Implementation, "build">> {
  type: SqlType;
  /** The types of the arguments after the text and the pattern. */
  more?: SqlType[];
  /** Whether the function uses every match, and not just the first. */
  repeats?: boolean;
  /** The SQL, used when the other arguments are constants and RE2 can run the pattern as Java does. */
  inEngine?(text: string, pattern: Pattern, ...more: never[]): string;
  /** Combines the results for the text and for its trailing line break, when `$` has matched between them. */
  joinEnd?(body: string, lineBreak: string): string;
  /** The JavaScript, used for each row in all other cases. */
  inScript(text: string, regex: RegExp, ...more: never[]): unknown;
}

function enginePattern(pattern: string, repeats?: boolean): Pattern | undefined {
  try {
    const regex = translateRegex(pattern);
    // RE2 takes no empty match straight after another match, and Java does.
    if (
      repeats &&
      /[*?]|^\$|\|\$|\{0|\|\)|\|$/.test(pattern) &&
      !/^\^[^|]*$/.test(pattern) &&
      matchesNothing(pattern)
    )
      return undefined;
    return { ...regex, sql: quoteText(regex.source) };
  } catch (error) {
    if (error instanceof UnsupportedRegex) return undefined;
    throw error;
  }
}

function matchesNothing(pattern: string): boolean {
  try {
    return "".search(scriptRegex(pattern)) === 0;
  } catch {
    // JavaScript cannot compile it, as with flags in the middle, so it must run in RE2.
    return false;
  }
}

/** Java's `$` also matches before a trailing line break and RE2's does not, so that is matched separately. */
function beforeLastBreak(
  value: string,
  pattern: Pattern,
  match: (text: string, pattern: Pattern) => string,
  joinEnd: Matching["joinEnd"],
): string {
  const { source, groups, inBreak } = pattern.ending!;
  return withValue(value, (text) => {
    const breaks = Array.from(
      { length: groups },
      (_, at) => `regexp_extract_all(${text}, ${quoteText(source)}, ${at + 1})[-1]`,
    );
    // Java does not match inside \r\n.
    const found = `nullif(concat(${breaks.join(", ")}), CASE WHEN ends_with(${text}, chr(13) || chr(10)) THEN chr(10) END)`;
    const apart = computedOnce(`coalesce(${found}, '')`, (end) => {
      const body = match(`left(${text}, length(${text}) - length(${end}))`, pattern);
      if (!joinEnd) return body;
      return `CASE WHEN ${end} = '' THEN ${body} ELSE ${joinEnd(body, match(end, { ...pattern, sql: quoteText(inBreak) }))} END`;
    });
    return `CASE WHEN regexp_matches(${text}, '${ENDS_IN_BREAK}') THEN ${apart} ELSE ${match(text, pattern)} END`;
  });
}

function matching({
  type,
  more = [],
  repeats,
  inEngine,
  joinEnd,
  inScript,
  ...extra
}: Matching): Implementation {
  const params = [STRING, STRING, ...more];
  const byRow = typedByRow(
    params,
    type,
    (text: string, pattern: string, ...rest: never[]) => inScript(text, scriptRegex(pattern), ...rest),
    extra,
  );
  return {
    ...byRow,
    build(args, site) {
      const [text, ...others] = args.map((arg, at) => coerce(arg, params[at], `${site.name}()`));
      const [written, ...rest] = others.map(({ constant }) => constant?.value ?? undefined);
      const pattern =
        typeof written === "string" &&
        inEngine &&
        !rest.includes(undefined) &&
        enginePattern(written, repeats);
      if (pattern) {
        const match = (value: string, own: Pattern) => `(${inEngine(value, own, ...(rest as never[]))})`;
        if (!pattern.ending) return { sql: match(text.sql, pattern), type };
        if (joinEnd || !repeats) return { sql: beforeLastBreak(text.sql, pattern, match, joinEnd), type };
      }
      // Compile it now, so that a malformed pattern fails before any row is read.
      if (typeof written === "string") scriptRegex(written);
      return byRow.build(args, site);
    },
  };
}

function checkedGroup(group: number, groups: number): number {
  requireThat(
    group >= 0 && group <= groups,
    "The group to extract",
    `from 0 to ${groups} for this pattern`,
    group,
  );
  return group;
}

const firstMatch = (text: string, regex: RegExp) => text.matchAll(regex).next().value;
const groupOf = (match: RegExpExecArray | undefined, group: number) =>
  match?.[checkedGroup(group, match.length - 1)] ?? "";

/** U+FDD0 marks each match while text is split. It is a noncharacter, which Unicode keeps for such use. */
const CUT = "chr(64976)";

/** DuckDB's string_split_regex lets "^" match again after each cut. */
function splitAll(value: string, { sql, source }: Pattern): string {
  if (/^[\w ,;:/@#=-]*$/.test(source)) return `string_split(${value}, ${sql})`;
  return withValue(value, (text) => {
    const parts = `string_split(regexp_replace(${text}, ${sql}, ${CUT}, 'g'), ${CUT})`;
    // An empty match at the start makes no part.
    const startsEmpty = `regexp_extract_all(${text}, ${quoteText(`^(?:${source})`)})[1] = ''`;
    return `${parts}[CASE WHEN ${startsEmpty} THEN 2 ELSE 1 END:]`;
  });
}

/** With a limit, the last part is all that is left. */
function split(value: string, pattern: Pattern, limit: number): string {
  if (limit <= 0) return splitAll(value, pattern);
  if (pattern.source === "") return `${splitAll(value, pattern)}[:${limit}]`;
  return withValue(value, (text) =>
    withValue(splitAll(text, pattern), (parts) => {
      const marked = `string_split(regexp_replace(${text}, ${pattern.sql}, '\\0' || ${CUT}, 'g'), ${CUT})`;
      const rest = `array_to_string(${marked}[${limit}:], '')`;
      return `CASE WHEN len(${parts}) > ${limit} THEN list_append(${parts}[:${limit - 1}], ${rest}) ELSE ${parts} END`;
    }),
  );
}

const isMatch = matching({
  type: BOOLEAN,
  inEngine: (text, { sql }) => `regexp_matches(${text}, ${sql})`,
  inScript: (text, regex) => text.search(regex) >= 0,
  label: (args, name) => callLabel(name.toUpperCase())(args),
});

function likeSql(word: string, [value, pattern, escapeArg]: Typed[]): string {
  const escape = escapeArg ? String(escapeArg.constant?.value) : "\\";
  if (!/^[ -~]$/.test(escape))
    throw new KindlingError(`ESCAPE takes one ASCII character, but was given "${escapeArg.name}".`);
  const [text, shape] = [value, pattern].map((arg) => coerce(arg, STRING, word).sql);
  return `(${text} ${word} ${shape} ESCAPE ${quoteText(escape)})`;
}

const like = (word: string, label: FunctionDefinition["label"]): Implementation => ({
  build: (args) => ({ sql: likeSql(word, args), type: BOOLEAN }),
  label,
});

const likeEach = (word: string, joiner: string): FunctionDefinition => ({
  arity: [2, Infinity],
  build: ([value, ...patterns]) => ({
    sql: `(${patterns.map((pattern) => likeSql(word, [value, pattern])).join(` ${joiner} `)})`,
    type: BOOLEAN,
  }),
  label: ([value], name) => `${name}(${value})`,
});

export const PATTERNS = {
  /** Matches a SQL pattern. Give a fixed one with `lit`. */
  like: define("str, pattern, escapeChar?: Column")(
    like(
      "LIKE",
      ([text, pattern, escape]) =>
        `${text} LIKE ${pattern}${escape && escape !== "\\" ? ` ESCAPE '${escape}'` : ""}`,
    ),
    "any",
  ),
  /** `like`, without regard to letter case. */
  ilike: define("str, pattern, escapeChar?: Column")(
    like("ILIKE", (args) => callLabel("ilike")(args.slice(0, 2))),
    "any",
  ),
  likeany: likeEach("LIKE", "OR"),
  likeall: likeEach("LIKE", "AND"),
  notlikeany: likeEach("NOT LIKE", "OR"),
  notlikeall: likeEach("NOT LIKE", "AND"),
  /** True when a regular expression matches some part. Give a fixed one with `lit`. */
  rlike: define("str: operand, regexp: operand", "regexp", "regexp_like")(isMatch, "any"),
  /**
   * A group of the first match, or empty text. Group 0 is the whole match.
   * @example
   * const frame = spark.createDataFrame([{ code: "room 101" }]);
   * await frame.select(F.regexp_extract("code", "([0-9]+)", 1)).show();
   */
  regexp_extract: define("str, pattern: str, idx: int")(
    matching({
      type: STRING,
      more: [INT],
      defaults: [1],
      inEngine: (text, { sql, groups }, group: number) =>
        `regexp_extract(${text}, ${sql}, ${checkedGroup(group, groups)})`,
      inScript: (text, regex, group: number) => groupOf(firstMatch(text, regex), group),
    }),
    "any",
  ),
  /** A group of every match. Give a fixed pattern with `lit`. */
  regexp_extract_all: define("str, regexp, idx?: Column|int")(
    matching({
      type: arrayOf(STRING),
      more: [INT],
      defaults: [1],
      repeats: true,
      inEngine: (text, { sql, groups }, group: number) =>
        mapList(
          `regexp_extract_all(${text}, ${sql}, ${checkedGroup(group, groups)})`,
          (found) => `coalesce(${found}, '')`,
        ),
      joinEnd: (body, lineBreak) => `list_concat(${body}, ${lineBreak})`,
      inScript: (text, regex, group: number) =>
        Array.from(text.matchAll(regex), (match) => groupOf(match, group)),
    }),
    "any",
  ),
  /** The number of matches. */
  regexp_count: define("str: operand, regexp: operand")(
    matching({
      type: INT,
      repeats: true,
      inEngine: (text, { sql }) => `len(regexp_extract_all(${text}, ${sql}))::INTEGER`,
      joinEnd: (body, lineBreak) => `${body} + ${lineBreak}`,
      inScript: (text, regex) => text.match(regex)?.length ?? 0,
    }),
    "any",
  ),
  /** The first match, or null. */
  regexp_substr: define("str: operand, regexp: operand")(
    matching({
      type: STRING,
      inEngine: (text, { sql }) => `nullif(regexp_extract(${text}, ${sql}), '')`,
      inScript: (text, regex) => firstMatch(text, regex)?.[0] || null,
    }),
  ),
  /** Where the first match starts, counted from 1, or 0. */
  regexp_instr: define("str, regexp, idx?: Column|int")(
    matching({
      type: INT,
      more: [INT],
      defaults: [0],
      inScript: (text, regex) => text.search(regex) + 1,
    }),
    "any",
  ),
  /**
   * Replaces every match. `$1` stands for the first group.
   * @example
   * const frame = spark.createDataFrame([{ price: "$1,200" }]);
   * await frame.select(F.regexp_replace("price", "[$,]", "")).show();
   */
  regexp_replace: define("string, pattern: Column|str, replacement: Column|str")(
    matching({
      type: STRING,
      more: [STRING],
      repeats: true,
      inEngine: (text, pattern, replacement: string) =>
        `regexp_replace(${text}, ${pattern.sql}, ${quoteText(translateReplacement(replacement, pattern))}, 'g')`,
      joinEnd: (body, lineBreak) => `${body} || ${lineBreak}`,
      inScript: replaceMatches,
      label: (args) => callLabel("regexp_replace")([...args, "1"]),
    }),
    "any",
  ),
  /**
   * The parts between the matches of a regular expression, at most `limit` of them.
   * @example
   * const frame = spark.createDataFrame([{ name: "ada lovelace" }]);
   * await frame.select(F.split("name", " ")).show();
   */
  split: define("str, pattern: Column|str, limit: name|int = -1")(
    matching({
      type: arrayOf(STRING, false),
      more: [INT],
      repeats: true,
      inEngine: split,
      inScript: splitAtMatches,
    }),
    "any",
  ),
} satisfies FunctionTable;
