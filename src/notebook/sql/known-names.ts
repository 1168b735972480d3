import { type NamedThing, sqlNames } from "../../api/sql-names.ts";
import type { PythonKernel } from "../python/kernel.ts";
import type { Variables } from "../variables.ts";
import { valueAt } from "./bound-values.ts";
import { IDENTIFIER } from "./result-name.ts";
import type { KnownSqlNames, NamesRequest } from "./suggestions.ts";

/** The runtime's answer to the editor. */
export async function knownSqlNames(
  { tables, membersOf, language }: NamesRequest,
  variables: Variables,
  python?: PythonKernel,
): Promise<KnownSqlNames> {
  const find = (path: string[]) => {
    try {
      return { value: valueAt(path, variables) };
    } catch {
      return { value: undefined };
    }
  };
  const names = membersOf.length === 0 ? variables.names() : memberNames(find(membersOf).value);
  const own = names.flatMap((name) => describe(name, find([...membersOf, name]).value));
  const pythons = (await python?.members(membersOf)) ?? [];
  const firstLast = language === "python" ? [...own, ...pythons] : [...pythons, ...own];
  const findTable = async (path: string[]) => {
    const [ours, theirs] = [find(path).value, await python?.frameAt(path)];
    return { value: language === "python" ? (theirs ?? ours) : (ours ?? theirs) };
  };
  const asked = tables.map((table) => ("variable" in table ? findTable(table.variable) : table));
  return {
    variables: [...new Map(firstLast.map((thing) => [thing.name, thing])).values()],
    ...(await sqlNames(await Promise.all(asked))),
  };
}

function memberNames(value: unknown): string[] {
  const isList = Array.isArray(value) || ArrayBuffer.isView(value) || typeof value === "string";
  return isList ? ["length"] : Object.keys(value ?? {}).filter((name) => IDENTIFIER.test(name));
}

function describe(name: string, value: unknown): NamedThing[] {
  if (value === undefined || typeof value === "function") return [];
  if (value === null) return [{ name, detail: "null" }];
  return [{ name, detail: typeof value === "object" ? (value.constructor?.name ?? "Object") : typeof value }];
}
