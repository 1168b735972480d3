import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";
import { KindlingError, countOf } from "../../core/errors.ts";
import type { Notebook } from "../../notebook/document.ts";
import { readIpynb } from "../../notebook/ipynb/read.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";
import { shownPictures } from "../../notebook/pictures.ts";

const FORMAT_VERSION = 1;
/** Mail and chat programs cut longer links, so only pictures may take one past this. */
export const SHORT_LINK = 16_000;
/** Firefox opens no longer address. */
const LONGEST_LINK = 1_000_000;
const MOST_UNPACKED_BYTES = 16_000_000;

const tooLong = (length: number, limit: number) =>
  new KindlingError(
    `This notebook needs a link of ${countOf(length, "character")}, and the limit is ${limit.toLocaleString("en-US")}. Download it as .ipynb or HTML instead.`,
  );

/** What a link holds of a notebook: its cells and the pictures in their text, with no outputs or other tools' metadata. */
export function linkedPart({ language, cells }: Notebook): Notebook {
  const bare = cells.map((cell, at) => ({
    ...cell,
    id: `c${at}`,
    outputs: [],
    executionCount: null,
    lastRun: undefined,
    metadata: {},
    attachments: shownPictures(cell),
  }));
  return { language, cells: bare, metadata: {}, passedExercises: [] };
}

function pack(name: string, linked: Notebook): string {
  const notebook = JSON.parse(writeIpynb(linked));
  const packed = strFromU8(deflateSync(strToU8(JSON.stringify({ name, notebook })), { level: 9 }), true);
  return `${FORMAT_VERSION}.${btoa(packed).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** The part of a link that holds a notebook and its name, with its pictures and without. Pictures that do not fit give no link. */
export function packNotebook(name: string, notebook: Notebook): { whole?: string; textOnly: string } {
  const linked = linkedPart(notebook);
  const textOnly = pack(name, {
    ...linked,
    cells: linked.cells.map((cell) => ({ ...cell, attachments: undefined })),
  });
  if (textOnly.length > SHORT_LINK) throw tooLong(textOnly.length, SHORT_LINK);
  const whole = pack(name, linked);
  return { whole: whole.length > LONGEST_LINK ? undefined : whole, textOnly };
}

export function unpackNotebook(text: string): { name: string; notebook: Notebook } {
  const [version, packed] = text.split(".");
  if (Number(version) > FORMAT_VERSION)
    throw new KindlingError("This link was made by a newer version of Kindling. Update Kindling to open it.");
  if (text.length > LONGEST_LINK) throw tooLong(text.length, LONGEST_LINK);
  let content: { name: unknown; notebook: unknown };
  try {
    const bytes = strToU8(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), true);
    content = { ...JSON.parse(strFromU8(inflateSync(bytes, { out: new Uint8Array(MOST_UNPACKED_BYTES) }))) };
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
