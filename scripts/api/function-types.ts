// The type of `F` for users. TypeScript derives its parameters' types from the entries, but not their names, nor an
// alias's description. So the emitted type is replaced by one with a plain signature for each member.
import { parseAlias, parseParameters, type Parameter } from "../../src/frame/functions/parameters.ts";

const F_FILE = "/src/frame/spark-functions.d.ts";
const ENTRIES_FOLDER = "/src/frame/functions/";

/** An entry as the compiler declares it: a doc comment, then `name: Entry<"signature", "alias" | "alias">;`. */
const ENTRY =
  /^(?<doc> {4}\/\*\*(?:(?!\*\/)[^])*\*\/\r?\n)? {4}(?<name>\w+): [^<\n]*\b(?:\w*Entry|Member)<(?<texts>".*)>;/gm;
const TEXT = /"(?:[^"\\]|\\.)*"/g;

export function withFunctionsSpeltOut(declarations: Record<string, string>): Record<string, string> {
  const source = declarations[F_FILE];
  if (!source) return declarations;
  const accepted = /^interface Accepted \{([^]*?)^\}/m.exec(source)![1];
  const types = new Map(
    Array.from(accepted.matchAll(/"?([\w|]+)"?: (.*);/g), ([, kind, type]) => [kind, type]),
  );

  const members = new Map<string, string>();
  const add = (name: string, doc: string, signature: string) =>
    members.set(
      name,
      `${doc}    ${name}: (${parametersText(parseParameters(signature), types)}) => Column;\n`,
    );
  for (const [path, text] of Object.entries(declarations)) {
    if (!path.startsWith(ENTRIES_FOLDER)) continue;
    for (const { groups } of text.matchAll(ENTRY)) {
      const { doc = "", name, texts } = groups!;
      const [signature, ...aliases] = texts.match(TEXT)!.map((quoted): string => JSON.parse(quoted));
      add(name, doc, signature);
      for (const alias of aliases.map(parseAlias).filter(({ isSqlOnly }) => !isSqlOnly))
        add(alias.name, `    /** Another name for \`${name}\`. */\n`, alias.signature ?? signature);
    }
  }
  const body = [...members.keys()].sort().map((name) => members.get(name));
  const spelt = source.replace(/^type Derived = [^]*?^\};/m, () => `type Derived = {\n${body.join("")}};`);
  return { ...declarations, [F_FILE]: spelt };
}

function parametersText(parameters: Parameter[], types: Map<string, string>): string {
  // In `col, *cols`, all the columns may come in one array.
  const isList = parameters.at(-1)?.rest && parameters.every(({ kind }) => kind === "name");
  const texts = parameters.slice(isList ? -1 : 0).map(({ name, kind, optional, rest }) => {
    if (rest) return `...${name}: ${kind === "name" ? "Columns" : `${types.get(kind)}[]`}`;
    // TypeScript reserves `default`.
    return `${name === "default" ? "_default" : name}${optional ? "?" : ""}: ${types.get(kind)}`;
  });
  return texts.join(", ");
}
