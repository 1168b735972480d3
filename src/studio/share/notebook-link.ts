import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";
import { KindlingError } from "../../core/errors.ts";
import type { Notebook } from "../../notebook/document.ts";
import { readIpynb } from "../../notebook/ipynb/read.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";

const FORMAT_VERSION = 1;
/** Mail and chat programs cut longer links. */
const MAX_CHARACTERS = 16_000;
/** Deflate unpacks to a thousand times its size at most, so the limit above bounds the memory too. */
const tooLong = (length: number) =>
  new KindlingError(
    `This notebook needs a link of ${length.toLocaleString("en-US")} characters, and the limit is 16,000. Download it as .ipynb or HTML instead.`,
  );

/** What a link holds of a notebook: its cells, with no outputs, pictures or other tools' metadata. */
export function linkedPart({ language, cells }: Notebook): Notebook {
  const bare = cells.map((cell, at) => ({
    ...cell,
    id: `c${at}`,
    outputs: [],
    executionCount: null,
    lastRun: undefined,
    metadata: {},
    attachments: undefined,
  }));
  return { language, cells: bare, metadata: {}, passedExercises: [] };
}

/** The part of a link that holds a notebook and its name. */
export function packNotebook(name: string, whole: Notebook): string {
  const notebook = JSON.parse(writeIpynb(linkedPart(whole)));
  const packed = strFromU8(deflateSync(strToU8(JSON.stringify({ name, notebook })), { level: 9 }), true);
  const text = `${FORMAT_VERSION}.${btoa(packed).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
  if (text.length > MAX_CHARACTERS) throw tooLong(text.length);
  return text;
}

export function unpackNotebook(text: string): { name: string; notebook: Notebook } {
  const [version, packed] = text.split(".");
  if (Number(version) > FORMAT_VERSION)
    throw new KindlingError("This link was made by a newer version of Kindling. Update Kindling to open it.");
  if (text.length > MAX_CHARACTERS) throw tooLong(text.length);
  let content: { name: unknown; notebook: unknown };
  try {
    const bytes = strToU8(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), true);
    content = { ...JSON.parse(strFromU8(inflateSync(bytes))) };
  } catch {
    throw new KindlingError("This link is cut off or damaged. Copy all of it, or ask for it again.");
  }
  const name = `${
    String(content.name)
      .replace(/\.ipynb$/i, "")
      .replace(/[/\\]/g, "-")
      .replace(/^[.\s]+/, "")
      .slice(0, 100) || "Shared"
  }.ipynb`;
  return { name, notebook: readIpynb(JSON.stringify(content.notebook ?? null), name) };
}
