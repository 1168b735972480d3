import type { ReferenceEntry } from "../../src/studio/reference/entry.ts";
import { CELL_ENTRY, type Declarations } from "./declarations.ts";
import { paramDefaults, type Library } from "./param-defaults.ts";
import { publicNames, type PublicName } from "./public-names.ts";
import { TOPICS, topicOf } from "./topics.ts";

/** A longer default, such as the list of stop words, is left to the param's description. */
const LONGEST_DEFAULT = 60;

/** The API reference, in the order to list it. */
export function referenceOf(declarations: Declarations, library: Library): ReferenceEntry[] {
  const entries = publicNames(declarations, CELL_ENTRY).map((found) => entryOf(found, library));
  return TOPICS.flatMap((topic) => entries.filter((entry) => entry.topic === topic));
}

function entryOf(found: PublicName, library: Library): ReferenceEntry {
  const defaults = paramDefaults(found, library);
  return {
    name: found.name,
    owner: found.owner,
    topic: topicOf(found),
    signature: found.signatures.join("\n"),
    about: found.about && [found.about, inheritedBy(found)].filter(Boolean).join("\n\n"),
    options: found.options.map(({ name, type, about }) => {
      const value = defaults.get(name);
      const isSaid = value === undefined || value.length > LONGEST_DEFAULT || /\bdefault\b/i.test(about);
      return { name, type, about: isSaid ? about : `${about} Default: \`${value}\`.`.trim() };
    }),
    examples: found.examples,
  };
}

/** Where to look for the members that are not listed under a stage. */
function inheritedBy({ bases, model }: PublicName): string {
  if (bases.length === 0) return "";
  const fit = model ? `\`fit\` gives a \`${model}\`. ` : "";
  return `${fit}It also has the members of \`${bases[0]}\`.`;
}
