// The promised API as a set of facts, which an addition only adds to. The record is a short form of that set.
import { fileURLToPath } from "node:url";
import { ENTRIES, type Declarations } from "./declarations.ts";
import { paramDefaults, type Library } from "./param-defaults.ts";
import { publicNames, type Option, type PublicName } from "./public-names.ts";

export const RECORD = fileURLToPath(new URL("../../src/api/promised.txt", import.meta.url));
const RECORD_COMMAND = "npx tsx scripts/api/record-surface.ts";

const PREAMBLE = `# What the reference and the docs promise. \`${RECORD_COMMAND}\` writes this file.
# {…} is an options object, whose keys have lines of their own. {A, B} stands for a line about A and one about B.`;

/** A fact's prefix, its subject or a list of subjects, and what it says about them. */
const FACT = /^((?:new |class |interface |type |F\.)?)([\w.]+(?= option )|\w+|\{[\w., ]+\})(.*)$/;

/** Every fact on a line of its own, under the name of its entry. */
export function surfaceOf(declarations: Declarations, library: Library): string {
  const sections = Object.entries(ENTRIES).map(([specifier, entry]) => {
    const names = publicNames(declarations, entry).sort((a, b) => (a.name < b.name ? -1 : 1));
    return [`[${specifier}]`, ...names.flatMap((found) => factsOf(found, names, library))].join("\n");
  });
  return sections.join("\n\n");
}

function factsOf(found: PublicName, all: PublicName[], library: Library): string[] {
  const { name, exported, signatures, bases, model, options } = found;
  const defaults = paramDefaults(found, library);
  const optionFacts = options.map((option) => {
    const value = defaults.has(option.name) ? ` = ${defaults.get(option.name)}` : "";
    return `${name} option ${option.name}${option.optional ? "?" : ""}: ${option.type}${value}`;
  });
  return [
    ...(exported ? [`${name} is exported${exported === "type" ? " as a type" : ""}`] : []),
    ...signatures.filter((signature) => signature !== name),
    ...bases.slice(0, 1).map((base) => `${name} extends ${base}`),
    ...(model ? [`${name} fits ${model}`] : []),
    ...optionFacts.sort(),
    ...accessorFacts(found, all),
  ];
}

/** One fact for a stage whose accessors are just those of its params, and otherwise one for each param. */
function accessorFacts({ name, options, accessors }: PublicName, all: PublicName[]): string[] {
  if (accessors.length === 0) return [];
  const own = accessors.toSorted().join();
  const matches = (params: Option[], withGridNames: boolean) => {
    const expected = params.flatMap(({ name: param }) => {
      const capitalised = param[0].toUpperCase() + param.slice(1);
      return [`get${capitalised}`, `set${capitalised}`, ...(withGridNames ? [param] : [])];
    });
    return expected.sort().join() === own;
  };
  if (matches(options, true)) return [`${name} has a getter, a setter and a grid name for each option`];
  if (matches(options, false)) return [`${name} has a getter and a setter for each option`];
  if (all.some((estimator) => estimator.model === name && matches(estimator.options, false)))
    return [`${name} has a getter and a setter for each option of its estimator`];
  return accessors
    .filter((accessor) => /^get[A-Z]/.test(accessor))
    .map((getter) => accessors.filter((other) => paramOf(other) === paramOf(getter)).sort())
    .map((ofOneParam) => `${name} has ${ofOneParam.join(", ")}`)
    .sort();
}

const paramOf = (accessor: string) => accessor.replace(/^[gs]et(?=[A-Z])/, "").toLowerCase();

/** The text of the record. What is true of several names is said once, after the facts about single names. */
export function recordOf(surface: string): string {
  const sections = surface.split("\n\n").map((section) => {
    const [heading, ...facts] = section.split("\n");
    const groups = new Map<string, string[]>();
    for (const fact of new Set(facts)) {
      const [, prefix, subject, rest] = FACT.exec(fact)!;
      const key = `${prefix}\0${rest}`;
      groups.set(key, [...(groups.get(key) ?? []), subject]);
    }
    const [single, shared]: string[][] = [[], []];
    for (const [key, subjects] of groups) {
      if (subjects.length === 1) single.push(key.replace("\0", subjects[0]));
      else shared.push(key.replace("\0", `{${subjects.join(", ")}}`));
    }
    return [heading, ...single, ...shared].join("\n");
  });
  return `${[PREAMBLE, ...sections].join("\n\n")}\n`;
}

/** The facts that only the record has, and those that only the code has. Each starts with its entry. */
export function compareSurfaces(recorded: string, current: string): { broken: string[]; added: string[] } {
  const [before, after] = [factsIn(recorded), factsIn(current)];
  return {
    broken: [...before].filter((fact) => !after.has(fact)),
    added: [...after].filter((fact) => !before.has(fact)),
  };
}

function factsIn(surface: string): Set<string> {
  const facts = new Set<string>();
  let entry = "";
  for (const line of surface.split(/\r?\n/)) {
    if (line.startsWith("[")) entry = line;
    else if (line && !line.startsWith("#")) {
      const [, prefix, subjects, rest] = FACT.exec(line)!;
      for (const subject of subjects.match(/[\w.]+/g)!) facts.add(`${entry} ${prefix}${subject}${rest}`);
    }
  }
  return facts;
}

/** What is wrong and what to do about it, or empty text when the code is as recorded. */
export function describeDifferences({ broken, added }: ReturnType<typeof compareSurfaces>): string {
  const listed = (facts: string[]) => facts.map((fact) => `  ${fact}`).join("\n");
  if (broken.length > 0) {
    return [
      `These were promised, and have been removed or changed:\n${listed(broken)}`,
      ...(added.length > 0 ? [`These are new:\n${listed(added)}`] : []),
      "Put them back. If no user's code can break, as with one more optional parameter or choice, " +
        `run \`${RECORD_COMMAND} --break-promises\`.`,
    ].join("\n");
  }
  if (added.length === 0) return "";
  return (
    `These are public, and not yet promised:\n${listed(added)}\n` +
    `Mark them @internal, or promise them for good with \`${RECORD_COMMAND}\`.`
  );
}
