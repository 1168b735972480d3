// The promised API as a list of facts, a line each, so that an addition only ever adds lines.
import { fileURLToPath } from "node:url";
import { ENTRIES, type Declarations } from "./declarations.ts";
import { paramDefaults, type Library } from "./param-defaults.ts";
import { publicNames, type PublicName } from "./public-names.ts";

export const RECORD = fileURLToPath(new URL("../../src/api/promised.txt", import.meta.url));
const RECORD_COMMAND = "npx tsx scripts/api/record-surface.ts";

const PREAMBLE = `# What Kindling's API promises. {…} is an options object, whose keys follow it.
# \`${RECORD_COMMAND}\` adds to this list. To take a line out is to break a promise.`;

/** The text of the record, for these declarations. */
export function surfaceOf(declarations: Declarations, library: Library): string {
  const sections = Object.entries(ENTRIES).map(([specifier, entry]) => {
    const names = publicNames(declarations, entry).sort((a, b) => (a.name < b.name ? -1 : 1));
    return [`[${specifier}]`, ...names.flatMap((found) => factsOf(found, library))].join("\n");
  });
  return `${[PREAMBLE, ...sections].join("\n\n")}\n`;
}

function factsOf(found: PublicName, library: Library): string[] {
  const { name, exported, signatures, bases, model, options, accessors } = found;
  const defaults = paramDefaults(found, library);
  const optionFacts = options.map((option) => {
    const value = defaults.has(option.name) ? ` = ${defaults.get(option.name)}` : "";
    return `${name} option ${option.name}${option.optional ? "?" : ""}: ${option.type}${value}`;
  });
  const accessorFacts = accessors
    .filter((accessor) => /^get[A-Z]/.test(accessor))
    .map((getter) => accessors.filter((other) => paramOf(other) === paramOf(getter)).sort())
    .map((ofOneParam) => `${name} has ${ofOneParam.join(", ")}`);
  return [
    ...(exported ? [`${name} is exported${exported === "type" ? " as a type" : ""}`] : []),
    ...signatures.filter((signature) => signature !== name),
    ...bases.slice(0, 1).map((base) => `${name} extends ${base}`),
    ...(model ? [`${name} fits ${model}`] : []),
    ...optionFacts.sort(),
    ...accessorFacts.sort(),
  ];
}

const paramOf = (accessor: string) => accessor.replace(/^[gs]et(?=[A-Z])/, "").toLowerCase();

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
    else if (line && !line.startsWith("#")) facts.add(`${entry} ${line}`);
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
        `delete those lines of src/api/promised.txt by hand, and run \`${RECORD_COMMAND}\`.`,
    ].join("\n");
  }
  if (added.length === 0) return "";
  return (
    `These are public, and not yet promised:\n${listed(added)}\n` +
    `Mark them @internal, or promise them for good with \`${RECORD_COMMAND}\`.`
  );
}
