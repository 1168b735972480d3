// The functions and classes of `kindling`, from the TypeScript library's signatures. An options object becomes keywords.
import { publicApi } from "../api/public-api.ts";
import type { PublicName } from "../api/public-names.ts";

const FUNCTIONS = [
  "columnImportances",
  "errorsBySegment",
  "experiment",
  "explainChange",
  "explainRow",
  "explainRows",
  "exportOnnx",
  "loadModel",
  "partialDependence",
  "profitCurve",
  "rankRows",
  "withSteps",
  "withThreshold",
];
const CLASSES = ["Chart", "Experiment", "ExperimentRun"];
/** Objects of functions, by their names in Python. */
const NAMESPACES = {
  charts: "charts",
  datasets: "datasets",
  registry: "registry",
  read: "spark.read",
  ANOVATest: "ANOVATest",
  FValueTest: "FValueTest",
  WelchTTest: "WelchTTest",
};
/** A reader's other members make a new reader, whose work keywords do here. */
const READER_METHODS = ["csv", "excel", "json", "load", "parquet", "text"];
const KEYWORDS = ["from", "import", "lambda", "global"];

const ANNOTATIONS: Record<string, string> = {
  string: "str",
  number: "float",
  boolean: "bool",
  void: "None",
  DataFrame: "DataFrame",
  Paths: "str | Sequence[str]",
  VersionName: "int | str",
  ...Object.fromEntries(CLASSES.map((name) => [name, name])),
};

function annotation(type: string): string {
  const inner = type.replace(/^Promise<(.*)>$/, "$1").replace(/^readonly /, "");
  if (/^\w+\[\]$/.test(inner)) return `Sequence[${annotation(inner.slice(0, -2))}]`;
  return /^"[^"]*"( \| "[^"]*")*$/.test(inner) ? "str" : (ANNOTATIONS[inner] ?? "Any");
}

const optional = (type: string) => `${annotation(type).replace(/^(?!Any$).*/, "$& | None")} = None`;
const pythonName = (name: string) => (KEYWORDS.includes(name) ? `${name}_` : name);

/** The parameters and the result of a printed signature. */
function parse(signature: string) {
  const [, list, result] = /^[\w.]+(?:<.*?>)?\((.*)\): (.*)$/.exec(signature)!;
  let depth = 0;
  const marked = list.replace(/=>|[<([{]|[>)\]}]|, /g, (part) => {
    if (part === ", ") return depth === 0 ? "\n" : part;
    if (part !== "=>") depth += "<([{".includes(part) ? 1 : -1;
    return part;
  });
  const parameters = (marked ? marked.split("\n") : []).map((text) => {
    const [, rest, name, mark, type] = /^(\.\.\.)?(\w+)(\?)?: (.*)$/.exec(text)!;
    return { name, type, isRest: Boolean(rest), isOptional: Boolean(mark) };
  });
  return { parameters, result };
}

function docstring({ about, options }: PublicName): string[] {
  const described = options.filter((option) => option.about);
  const text = [
    about,
    ...(described.length > 0 ? [""] : []),
    ...described.map((option) => `${pythonName(option.name)}: ${option.about.replaceAll("\n", " ")}`),
  ]
    .join("\n")
    .replace(/\(\{ (.*?) \}\)/g, (_, members: string) =>
      members.includes(":") ? `(${members.replace(/(\w+): /g, "$1=")})` : `(${members})`,
    )
    .replace(/`from`/g, "`from_`")
    .replace(/\b(true|false)\b/g, (word) => word[0].toUpperCase() + word.slice(1));
  return [JSON.stringify(text)];
}

const indented = (lines: string[]) => lines.map((line) => line && `    ${line}`);

/** `callee` is the start of the call that does the work. */
function functionLines(entry: PublicName, callee: string, isMethod: boolean): string[] {
  const overloads = entry.signatures.map(parse);
  const takesOptions = overloads[0].parameters.at(-1)?.type === "{…}";
  const lists = overloads.map(({ parameters }) => (takesOptions ? parameters.slice(0, -1) : parameters));
  const longest = lists.reduce((a, b) => (b.length > a.length ? b : a));
  const shortest = Math.min(...lists.map(({ length }) => length));
  // An object that is given in a parameter's place has members too, which are no options of the call.
  const takesRecord = longest.some(({ type }) => type.includes("{…}"));
  const isOption = ({ name }: { name: string }) => !(takesRecord && entry.name.endsWith(`.${name}`));
  const options = takesOptions ? entry.options.filter(isOption) : [];
  const declared = [
    ...(isMethod ? ["self"] : []),
    ...longest.map(({ name, type, isRest, isOptional }, at) =>
      isRest
        ? `*${name}: ${annotation(type.replace(/\[\]$/, ""))}`
        : `${name}: ${isOptional || at >= shortest ? optional(type) : annotation(type)}`,
    ),
    ...(options.length > 0 ? ["*"] : []),
    ...options.map(
      ({ name, type, optional: isOptional }) =>
        `${pythonName(name)}: ${isOptional || lists.length > 1 ? optional(type) : annotation(type)}`,
    ),
  ];
  const positional = `[${longest.map(({ name, isRest }) => (isRest ? `*${name}` : name)).join(", ")}]`;
  const keywords = `{${options.map(({ name }) => `"${name}": ${pythonName(name)}`).join(", ")}}`;
  const args = `*arguments(${positional}${takesOptions ? `, ${keywords}` : ""}${lists.length > 1 ? `, ${shortest}` : ""})`;
  const result = annotation(overloads[0].result);
  const call = `${callee}, ${args})`;
  return [
    `def ${pythonName(entry.name.split(".").at(-1)!)}(${declared.join(", ")}) -> ${result}:`,
    ...indented([...docstring(entry), result === "None" ? call : `return from_engine(${call})`]),
    "",
  ];
}

function classLines(own: PublicName, members: PublicName[]): string[] {
  const body = members.flatMap((member) => {
    const name = member.name.slice(own.name.length + 1);
    const type = /^[\w.]+(\??): (.*)$/.exec(member.signatures[0]);
    if (!type) return functionLines(member, `self._ref.call("${name}"`, true);
    const result = annotation(type[2]) + (type[1] ? " | None" : "");
    const lines = [...docstring(member), `return from_engine(self._ref.get("${name}"))`];
    return ["@property", `def ${name}(self) -> ${result}:`, ...indented(lines), ""];
  });
  // It is how a notebook asks an object to show itself.
  if (own.name === "Chart")
    body.push("def _ipython_display_(self) -> None:", '    engine.api("display", self)', "");
  return [`class ${own.name}(Remote):`, ...indented([...docstring(own), "", ...body])];
}

/** Each file's text, by its path in `python/`. */
export function libraryFiles(): Record<string, string> {
  const all = publicApi();
  const named = (name: string) => all.find((entry) => entry.name === name)!;
  const membersOf = (owner: string) => all.filter((entry) => entry.owner === owner);
  const namespaces = Object.entries(NAMESPACES).flatMap(([name, path]) => {
    const isRead = name === "read";
    const members = membersOf(path).filter(
      (member) => !isRead || READER_METHODS.includes(member.name.slice(path.length + 1)),
    );
    const about = isRead
      ? [
          '"Readers that detect a file\'s format, header, separator, encoding and types, as the Data screen does."',
        ]
      : docstring(named(path));
    const body = members.flatMap((member) => functionLines(member, `engine.api("${member.name}"`, true));
    if (isRead) body.push("__call__ = load", "");
    return [`class _${name}:`, ...indented([...about, "", ...body]), `${name} = _${name}()`, ""];
  });
  const lines = [
    '"""Written by scripts/python/generate-library.ts."""',
    "from __future__ import annotations",
    "from collections.abc import Sequence",
    "from typing import Any",
    "from _kindling import engine",
    "from kindling._remote import Remote, arguments, from_engine",
    "from pyspark.sql.dataframe import DataFrame",
    `__all__ = ${JSON.stringify([...CLASSES, ...Object.keys(NAMESPACES), ...FUNCTIONS])}`,
    ...CLASSES.flatMap((name) => classLines(named(name), membersOf(name))),
    ...namespaces,
    ...FUNCTIONS.flatMap((name) => functionLines(named(name), `engine.api("${name}"`, false)),
  ];
  return { "kindling/_library_generated.py": lines.join("\n") };
}
