import { readdirSync, readFileSync } from "node:fs";
import type { Argument, Option } from "commander";
import { expect, test } from "vitest";
import { inProject } from "../api/testing/session.ts";
import { program } from "./program.ts";
import { DEFAULT_PORT } from "./serve.ts";
import { DEFAULT_MODEL_PORT } from "./serve-model.ts";

// A text file, not a snapshot, so that `vitest --update` cannot break a promise.
const RECORD = "src/cli/fixtures/promised.txt";
const promised = readFileSync(inProject(RECORD), "utf8")
  .split("\n")
  .filter((line) => line && !line.startsWith("#"));

/** A fact a line, so that an addition changes no earlier line. */
function factsOf(name: string, { defaultValue, argChoices = [] }: Argument | Option): string[] {
  return [
    name,
    ...(defaultValue === undefined ? [] : [`${name} defaults to ${JSON.stringify(defaultValue)}`]),
    ...argChoices.map((choice) => `${name} takes ${choice}`),
  ];
}

function usageOf(argument: Argument): string {
  const name = argument.name() + (argument.variadic ? "..." : "");
  return argument.required ? `<${name}>` : `[${name}]`;
}

function isRepeatable({ parseArg, argChoices }: Option): boolean {
  if (!parseArg || argChoices) return false;
  try {
    return JSON.stringify(parseArg("second=2", parseArg("first=1", undefined))).includes("first");
  } catch {
    return false;
  }
}

const commandFacts = [program, ...program.commands].flatMap((command) => {
  const name = command === program ? "kindling" : `kindling ${command.name()}`;
  const required = command.options.filter(({ mandatory }) => mandatory).map(({ long }) => long);
  return [
    [name, ...command.registeredArguments.map(usageOf), ...required].join(" "),
    ...command.options.flatMap((option) => [
      ...factsOf(`${name} ${option.flags}`, option),
      ...(isRepeatable(option) ? [`${name} ${option.flags} can be repeated`] : []),
    ]),
  ];
});

/** The variables that the product's source reads. Node's `tmpdir` reads TMPDIR. */
function environmentVariables(): string[] {
  const source = readdirSync(inProject("src"), { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts") && !/\.test\.ts$|\btesting\b/.test(path))
    .map((path) => readFileSync(inProject(`src/${path}`), "utf8"))
    .join("\n");
  const reads = source.match(/process\.env\.\w+|\{[^{}]*\} = process\.env/g) ?? [];
  const names = reads.flatMap((read) => read.match(/\b[A-Z][A-Z_\d]+\b/g) ?? []);
  return [...new Set([...names, ...(source.includes("tmpdir()") ? ["TMPDIR"] : [])])];
}

const offered = [
  ...commandFacts,
  `kindling serve listens on ${DEFAULT_PORT}`,
  `kindling serve --model listens on ${DEFAULT_MODEL_PORT}`,
  ...environmentVariables().map((name) => `environment ${name}`),
];

test("no promised command, argument, flag, default or environment variable is removed or changed", () => {
  expect(promised.filter((fact) => !offered.includes(fact))).toEqual([]);
});

test(`whatever is new is added to ${RECORD}`, () => {
  expect(offered.filter((fact) => !promised.includes(fact))).toEqual([]);
});

test("the manual names every command and flag", () => {
  const manual = ["command-line", "outgrowing-one-machine", "scoring"]
    .map((page) => readFileSync(inProject(`docs/${page}.md`), "utf8"))
    .join("\n");
  const names = [program, ...program.commands].flatMap((command) => [
    command === program ? "kindling" : `kindling ${command.name()}`,
    ...command.options.map(({ long }) => long!),
  ]);
  expect(names.filter((name) => !new RegExp(`${name}\\b`).test(manual))).toEqual([]);
});
