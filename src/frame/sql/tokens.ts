import { KindlingError } from "../../core/errors.ts";
import { sessionDialect } from "../../data/dialect.ts";
import type { Expr, Variable, WindowSpec } from "../expr/expression.ts";
import type { Plan } from "../plan/plan.ts";
import type { SessionNames } from "./statement.ts";

export interface Token {
  /** A `name` was in backticks, so it is never a keyword. */
  kind: "word" | "name" | "text" | "number" | "symbol" | "end";
  /** For text and names, without quotes and escapes. */
  value: string;
  offset: number;
  end: number;
  /** For a `?`: how many come before it. */
  place?: number;
}

const PATTERNS: [Token["kind"] | "blank", RegExp][] = [
  ["blank", /\s+|--[^\n]*|\/\*[^]*?\*\//y],
  ["text", /[rR]'[^']*'|[rR]"[^"]*"|'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'|"[^"\\]*(?:(?:\\[^]|"")[^"\\]*)*"/y],
  ["name", /`[^`]*(?:``[^`]*)*`/y],
  ["number", /(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?(?:bd|[lsydf])?(?![\p{L}\d_])/iuy],
  ["word", /[\p{L}\d_]+/uy],
  ["symbol", /<=>|<=|>=|<>|!=|==|=>|\|\||\|>|::|->|\/(?!\*)|[-+*%=<>(),.;![\]&|^~:?@]/y],
];

/** How much of a long line an error shows on each side of the place. */
const SHOWN_CHARACTERS = 500;

const ESCAPES: Record<string, string> = {
  0: "\0",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  Z: "\x1a",
  "%": "\\%",
  _: "\\_",
};

function unquote(written: string): string {
  if (/^r/i.test(written)) return written.slice(2, -1);
  const quote = written[0];
  if (quote === "`") return written.slice(1, -1).replaceAll("``", "`");
  if (sessionDialect().hasRawTexts) return written.slice(1, -1).replaceAll(quote + quote, quote);
  return written
    .slice(1, -1)
    .replace(
      /\\(u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[01][0-7]{2})|\\([^])|''|""/g,
      (found, code, escaped) => {
        if (code)
          return String.fromCodePoint(/^u/i.test(code) ? parseInt(code.slice(1), 16) : parseInt(code, 8));
        if (escaped) return ESCAPES[escaped] ?? escaped;
        return found[0] === quote ? quote : found;
      },
    );
}

/** What the text may refer to outside itself. */
export interface Surroundings {
  /** The values of `:name` markers, or of `?` markers in order. */
  parameters?: Readonly<Record<string, Expr>>;
  /** Parses a query at the cursor. It is unset where tables cannot be looked up. */
  parseQuery?(tokens: Tokens): Plan;
  /** The current query's WINDOW clause. */
  windows?: Map<string, WindowSpec>;
  /** The variables of the lambdas around the cursor, by lower-case name. */
  variables?: ReadonlyMap<string, Variable>;
  /** The session's variables and SQL functions. */
  names?: SessionNames;
  /** The cursor of a function's body, whose tables are looked up in `database` together with this text's. */
  enter?(body: string, database: string): Tokens;
}

/** The tokens of Spark SQL text, with a cursor. */
export class Tokens {
  /** The error for each named window that no WINDOW clause has defined yet. */
  readonly undefinedWindows = new Map<WindowSpec, KindlingError>();
  private readonly tokens: Token[] = [];
  private at = 0;
  /** How many characters of the text so far are read more than once, as the subject of a CASE is for each WHEN. */
  repeated = 0;

  constructor(
    private readonly source: string,
    readonly surroundings: Surroundings = {},
  ) {
    for (let [offset, markers] = [0, 0]; offset < source.length;) {
      const [kind, written] = this.match(offset);
      const value = kind === "text" || kind === "name" ? unquote(written) : written;
      const [end, place] = [offset + written.length, written === "?" ? markers++ : undefined];
      if (kind !== "blank") this.tokens.push({ kind, value, offset, end, place });
      offset = end;
    }
    const { length } = source.trimEnd();
    this.tokens.push({ kind: "end", value: "", offset: length, end: length });
  }

  /** Puts a name in place of each stretch that `read` takes for one. It is asked at every token, and must not move unless it answers. */
  replaceNames(read: () => readonly string[] | undefined): void {
    for (; this.peek().kind !== "end"; this.at++) {
      const [start, { offset }] = [this.at, this.peek()];
      const parts = read();
      if (!parts) continue;
      const [{ end }, kind] = [this.peek(-1), this.keyword() === "(" ? "word" : "name"] as const;
      const named = parts.flatMap((value): Token[] => [
        { kind: "symbol", value: ".", offset, end },
        { kind, value, offset, end },
      ]);
      this.tokens.splice(start, this.at - start, ...named.slice(1));
      this.at = start + named.length - 2;
    }
    this.at = 0;
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.at + ahead, this.tokens.length - 1))];
  }

  /** The keyword, in lower case, or the symbol that comes next. Empty for any other token. */
  keyword(ahead = 0): string {
    const { kind, value } = this.peek(ahead);
    return kind === "word" || kind === "symbol" ? value.toLowerCase() : "";
  }

  /** The blanks and comments before the next token. */
  get gap(): string {
    return this.source.slice(this.peek(-1).end, this.peek().offset);
  }

  next(): Token {
    const token = this.peek();
    this.at++;
    return token;
  }

  /** Moves past the keywords or symbols, if they all come next. */
  accept(...sequence: string[]): boolean {
    const found = sequence.every((expected, ahead) => this.keyword(ahead) === expected);
    if (found) this.at += sequence.length;
    return found;
  }

  /** The same for one of several words. */
  acceptAny<Word extends string>(...words: Word[]): Word | undefined {
    return words.find((word) => this.accept(word));
  }

  expect(...sequence: string[]): void {
    for (const expected of sequence)
      if (!this.accept(expected)) throw this.expected(`"${expected.toUpperCase()}"`);
  }

  get isAtEnd(): boolean {
    return this.peek().kind === "end" || this.keyword() === ";";
  }

  expectEnd(): void {
    while (this.accept(";"));
    if (this.keyword(-1) === ";" && this.peek().kind !== "end")
      throw this.error(
        "A call takes one statement. Give the next one a call of its own, or put them in a SQL cell",
      );
    if (this.peek().kind !== "end") throw this.expected("the end");
    for (const error of this.undefinedWindows.values()) throw error;
  }

  identifier(what: string): string {
    if (this.peek().kind !== "word" && this.peek().kind !== "name") throw this.expected(what);
    return this.next().value;
  }

  /** Text in quotes, or a marker that is bound to text. */
  text(what: string): string {
    if (this.peek().kind === "text") return this.next().value;
    const error = this.expected(`${what} in quotes`);
    const bound = /^[:?]$/.test(this.keyword()) ? this.parameter() : undefined;
    if (bound?.kind === "literal" && bound.type.kind === "string") return String(bound.value);
    throw error;
  }

  /** What `parse` gives, and the text that it read. */
  withSource<T>(parse: () => T): [T, string] {
    const { offset } = this.peek();
    return [parse(), this.source.slice(offset, this.peek(-1).end)];
  }

  /** The value bound to the marker that comes next. It is never read as SQL. */
  parameter(): Expr {
    const { offset, place } = this.next();
    const name = place !== undefined ? String(place) : this.identifier("a parameter's name");
    const { parameters = {} } = this.surroundings;
    if (Object.hasOwn(parameters, name)) return parameters[name];
    throw this.error("This parameter has no value. Pass one as spark.sql's second argument", offset);
  }

  /** The tokens from `offset` to here, in a normal form, for finding an expression that is written twice. */
  textSince(offset: number, lastLeftOut = 0): string {
    let first = Math.min(this.at, this.tokens.length);
    while (first > 0 && this.tokens[first - 1].offset >= offset) first--;
    const tokens = this.tokens.slice(first, this.at - lastLeftOut);
    return JSON.stringify(tokens.map(({ kind, value }) => (kind === "text" ? [value] : value.toLowerCase())));
  }

  commaSeparated<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  /** A list in brackets, which may not be empty. */
  bracketed<T>(item: () => T): T[] {
    this.expect("(");
    const items = this.commaSeparated(item);
    this.expect(")");
    return items;
  }

  /** How many items come before the bracket that closes the current one. */
  countArguments(): number {
    let count = 1;
    for (let [ahead, depth] = [0, 0]; depth >= 0 && this.peek(ahead).kind !== "end"; ahead++) {
      const symbol = this.keyword(ahead);
      depth += symbol === "(" ? 1 : symbol === ")" ? -1 : 0;
      if (symbol === "," && depth === 0) count++;
    }
    return count;
  }

  /** Accepts a symbol such as `>>`, which is several tokens because it also closes nested types. */
  acceptJoined(symbol: string): boolean {
    return this.source.startsWith(symbol, this.peek().offset) && this.accept(...symbol);
  }

  expected(what: string): KindlingError {
    const { kind, value } = this.peek();
    return this.error(`Expected ${what}, but ${kind === "end" ? "the text ends" : `found "${value}"`}`);
  }

  /** A mistake that Spark finds only after parsing, under the name `condition`. */
  invalid(condition: string, cause: string, offset?: number): KindlingError {
    const error = this.error(cause, offset);
    Object.assign(error.facts, { kind: "analysis", condition });
    return error;
  }

  unsupported(what: string, instead = ""): KindlingError {
    const error = this.error(`${what} is not supported in Kindling's SQL${instead && `. ${instead}`}`);
    error.facts.condition = "UNSUPPORTED_FEATURE";
    return error;
  }

  /** An error that shows the line, with a mark under the place. */
  error(cause: string, offset = this.peek().offset): KindlingError {
    const before = this.source.slice(0, offset).split("\n");
    const start = before.at(-1)!.slice(-SHOWN_CHARACTERS);
    const line = start + this.source.slice(offset, offset + SHOWN_CHARACTERS).split("\n")[0];
    const mark = `${start.replace(/[^\t]/g, " ")}^`;
    return new KindlingError(`${cause} (SQL line ${before.length}):\n${line}\n${mark}`, {
      kind: "parse",
      condition: "PARSE_SYNTAX_ERROR",
    });
  }

  private match(offset: number): [Token["kind"] | "blank", string] {
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = offset;
      const found = pattern.exec(this.source);
      if (found) return [kind, found[0]];
    }
    const character = this.source[offset];
    if (character === "/") throw this.error("This comment is never closed. End it with */", offset);
    throw this.error(
      /['"`]/.test(character) ? `This ${character} is never closed` : `"${character}" has no meaning here`,
      offset,
    );
  }
}
