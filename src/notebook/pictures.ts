// The pictures of a Markdown cell, which Jupyter calls attachments.
import type { Cell, JsonObject } from "./document.ts";
import { joinLines } from "./plain-text.ts";

/** By name, each picture's content by its type. */
export type Attachments = JsonObject | undefined;

export const PICTURE_TYPE = /^image\/(png|jpeg|gif|webp|svg\+xml)$/;

/** The picture as a `data:` address. */
export function pictureAddress(picture: unknown): string | undefined {
  const [type, stored] = Object.entries(picture ?? {}).find(([key]) => PICTURE_TYPE.test(key)) ?? [];
  const content = joinLines(stored);
  // Some tools store an SVG as its text.
  return (
    type && `data:${type}${content.includes("<") ? `,${encodeURIComponent(content)}` : `;base64,${content}`}`
  );
}

/** The ways in which a text may refer to a picture. */
export function spellingsOf(name: string): string[] {
  return [name, name.replaceAll(" ", "%20"), encodeURI(name.toWellFormed())].map(
    (own) => `attachment:${own}`,
  );
}

export function mentionsPicture(source: string, name: string): boolean {
  return spellingsOf(name).some((written) => source.includes(written));
}

/** The attachments that the cell's text shows. */
export function shownPictures({ source, attachments }: Pick<Cell, "source" | "attachments">): Attachments {
  const shown = Object.entries(attachments ?? {}).filter(([name]) => mentionsPicture(source, name));
  return shown.length > 0 ? Object.fromEntries(shown) : undefined;
}

/** A file's name as one that needs no escapes in a link, and is not taken. */
export function freePictureName(fileName: string, isTaken: (name: string) => boolean): string {
  const [, stem, extension] = /^(.*?)(\.\w+)?$/.exec(fileName.replace(/[^\p{L}\d._-]+/gu, "-"))!;
  for (let count = 1; ; count++) {
    const name = `${stem || "image"}${count > 1 ? `-${count}` : ""}${extension ?? ""}`;
    if (!isTaken(name)) return name;
  }
}
