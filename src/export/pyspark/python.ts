import type { Helper, Py, Step } from "./code.ts";

const piece = (kind: Py["kind"], text: string, ...parts: Py[]): Py => ({ kind, text, parts });

export const word = (text: string): Py => piece("word", text);
export const imported = (from: string, name: string): Py => ({ ...word(name), from });
export const helper = (own: Helper): Py => ({ ...word(own.name), helper: own });
export const ref = (step: Step): Py => ({ ...piece("step", ""), step });
export const member = (owner: Py, name: string): Py => piece("member", name, owner);
export const call = (callee: Py, args: readonly Py[] = []): Py => ({
  kind: "call",
  text: "",
  parts: [callee, ...args],
});
export const method = (owner: Py, name: string, ...args: Py[]): Py => call(member(owner, name), args);
export const index = (owner: Py, key: Py): Py => piece("index", "", owner, key);
export const list = (parts: readonly Py[]): Py => ({ kind: "group", text: "[]", parts });
export const tuple = (parts: readonly Py[]): Py => ({ kind: "group", text: "()", parts });
export const joined = (left: Py, between: string, right: Py): Py => piece("pair", between, left, right);
export const keyword = (name: string, value: Py): Py => joined(word(name), "=", value);
export const operation = (sign: string, ...operands: Py[]): Py => piece("operation", sign, ...operands);
export const lambda = (names: readonly string[], body: Py): Py =>
  joined(word(`lambda ${names.join(", ")}`), ": ", body);

export function dict(entries: readonly (readonly [Py, Py])[]): Py {
  return { kind: "group", text: "{}", parts: entries.map(([key, value]) => joined(key, ": ", value)) };
}

/** Files that become an argument of the job. */
export function path(role: "read" | "write" | "table", paths: readonly string[]): Py {
  const place = piece("path", role, ...paths.map((own) => word(own)));
  return paths.some((own) => own.startsWith("s3://")) ? call(helper(S3_PATH), [place]) : place;
}

const S3_PATH: Helper = {
  name: "s3_path",
  source: `def s3_path(path):
    """EMR and Databricks read s3://, which Apache Spark knows only as s3a://."""
    if not isinstance(path, str):
        return [s3_path(own) for own in path]
    if path.startswith("s3://"):
        try:
            spark.read.load(f"s3://{path.split('/')[2]}/_no_such_file", format="binaryFile").schema
        except Exception as error:
            if "No FileSystem for scheme" in str(error):
                return path.replace("s3://", "s3a://", 1)
    return path`,
};

export const SPARK = word("spark");
export const FUNCTIONS = imported("pyspark.sql", "F");
export const sparkFunction = (name: string, ...args: Py[]): Py => method(FUNCTIONS, name, ...args);

export type Scalar = string | number | bigint | boolean | null | undefined;

export function scalar(value: Scalar): Py {
  if (typeof value === "string") return piece("value", quoted(value));
  if (typeof value === "number" && (!Number.isSafeInteger(value) || Object.is(value, -0)))
    return float(value);
  if (typeof value === "boolean") return piece("value", value ? "True" : "False");
  return piece("value", String(value ?? "None"));
}

export function float(value: number): Py {
  if (!Number.isFinite(value))
    return piece("value", `float("${String(value).replace("inity", "").toLowerCase()}")`);
  const text = Object.is(value, -0) ? "-0" : String(value);
  return piece("value", /[.e]/.test(text) ? text : `${text}.0`);
}

/** Keyword arguments for the settings that have a value. */
export function keywords(settings: Record<string, Scalar | Py>): Py[] {
  return Object.entries(settings).flatMap(([name, value]) =>
    value === undefined ? [] : keyword(name, typeof value === "object" && value ? value : scalar(value)),
  );
}

/** Characters that an editor hides or takes for the end of a line. */
const UNSEEN = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

function escaped(character: string): string {
  const code = character.codePointAt(0)!.toString(16);
  return (
    SHORT_ESCAPES[character] ??
    (code.length > 4 ? `\\U${code.padStart(8, "0")}` : `\\u${code.padStart(4, "0")}`)
  );
}

/** A string literal that Python reads back as exactly this text. */
export function quoted(text: string): string {
  const plain = text.replaceAll("\\", "\\\\");
  if (/\S.*\n.*\S/s.test(text)) {
    const lines = plain.replace(/"(?="|$)/g, '\\"').split("\n");
    return `"""${lines.map((line) => line.replace(UNSEEN, escaped)).join("\n")}"""`;
  }
  const visible = plain.replace(UNSEEN, escaped);
  return text.includes('"') && !text.includes("'") ? `'${visible}'` : `"${visible.replaceAll('"', '\\"')}"`;
}

/** Comment lines. Nothing in the text can end the comment. */
export function comment(text: string, width: number, start = "# ", next = "# "): string[] {
  const lines: string[] = [];
  for (const own of text.replace(UNSEEN, " ").split(/ +/)) {
    if (lines.length > 0 && lines.at(-1)!.length + own.length < width) lines[lines.length - 1] += ` ${own}`;
    else lines.push((lines.length > 0 ? next : start) + own);
  }
  return lines;
}

/** A name in Python's style, of ASCII letters and digits alone. */
export function snakeCase(name: string, fallback = "value"): string {
  const words = name
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3_$2$4")
    .toLowerCase()
    .match(/[a-z\d]+/g);
  const whole = words?.join("_") ?? fallback;
  return /^\d/.test(whole) ? `${fallback}_${whole}` : whole;
}

export function* piecesOf(code: Py): Generator<Py> {
  for (const waiting = [code]; waiting.length > 0;) {
    const next = waiting.pop()!;
    yield next;
    for (let at = next.parts.length; at-- > 0;) waiting.push(next.parts[at]);
  }
}

/** A copy in which each piece that `replace` answers for is replaced, from the outside in. */
export function replaced(code: Py, replace: (own: Py) => Py | undefined): Py {
  return replace(code) ?? { ...code, parts: code.parts.map((part) => replaced(part, replace)) };
}
