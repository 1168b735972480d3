import * as v from "valibot";
import { KindlingError, messageOf } from "../core/errors.ts";
import type { FileStore } from "../workspace/file-store.ts";
import { fileOfTable, sidecarPath } from "../workspace/table-names.ts";
import { checkFileOptions } from "./read-options.ts";
import type { ReadChoices } from "./reading.ts";

/** Version 2 adds `keepTotals` and `locale`. Choices without them are still written as version 1. */
const FORMAT_VERSIONS = [1, 2];

const Stored = v.object({
  version: v.picklist(FORMAT_VERSIONS, "it was written by a newer version of Kindling"),
  /** The file's size when the choices were made. It shows when the file has been replaced since. */
  size: v.optional(v.number()),
  choices: v.looseObject({ format: v.optional(v.string()) }),
});

const choicesPath = (name: string) => sidecarPath(name, "read");

function checked({ format, ...options }: ReadChoices): ReadChoices {
  return { ...(format && { format }), ...checkFileOptions(options) };
}

/** Remembers how to read a file, folder or sheet, in a hidden file beside it. With no choices, it forgets them. */
export async function saveReadChoices(
  files: Pick<FileStore, "stat" | "write" | "remove">,
  path: string,
  given: ReadChoices,
): Promise<void> {
  const choices = checked(given);
  if (Object.keys(choices).length === 0) return files.remove(choicesPath(path));
  const version = "keepTotals" in choices || "locale" in choices ? 2 : 1;
  const stored = { version, size: (await files.stat(fileOfTable(path)))?.size, choices };
  await files.write(choicesPath(path), new TextEncoder().encode(JSON.stringify(stored)));
}

export async function loadReadChoices(
  files: Pick<FileStore, "stat" | "read">,
  path: string,
  notice: (text: string) => void = () => undefined,
): Promise<ReadChoices> {
  const place = choicesPath(path);
  if (/^[a-z][a-z0-9]+:/i.test(fileOfTable(path)) || !(await files.stat(place))) return {};
  try {
    const { size, choices } = v.parse(Stored, JSON.parse(new TextDecoder().decode(await files.read(place))));
    // A locale only breaks ties, so it suits any file.
    const isBinding = Object.keys(choices).some((name) => name !== "locale");
    if (isBinding && size !== (await files.stat(fileOfTable(path)))?.size) {
      notice(
        `"${path}" has changed since you chose how to read it, and is still read with ${JSON.stringify(choices)}. ` +
          `Confirm or reset that on the Data screen.`,
      );
    }
    return checked(choices);
  } catch (error) {
    throw new KindlingError(
      `The choices for reading "${path}" cannot be used: ${messageOf(error)}. Reset them on the Data screen, or remove "${place}".`,
    );
  }
}
