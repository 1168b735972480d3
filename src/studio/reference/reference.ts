import type { ReferenceEntry } from "./entry.ts";

const [load] = Object.values(
  import.meta.glob<ReferenceEntry[]>("../../../generated/reference.json", { import: "default" }),
);

/** It is a chunk of the build, so the offline copy has it too. */
export const loadReference = (): Promise<ReferenceEntry[]> => load();

/** As plain text. */
export function firstSentence({ about }: ReferenceEntry): string {
  return about
    .split(/(?<=\.)\s+(?=[A-Z`])/)[0]
    .replaceAll("`", "")
    .replaceAll("\n", " ");
}
