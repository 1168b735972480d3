import { CELL_ENTRY, emitDeclarations } from "./declarations.ts";
import { publicNames, type PublicName } from "./public-names.ts";

let names: PublicName[] | undefined;

/** The public names with their types and doc comments. The compiler runs once, for all who ask. */
export function publicApi(): PublicName[] {
  return (names ??= publicNames(emitDeclarations(), CELL_ENTRY));
}
