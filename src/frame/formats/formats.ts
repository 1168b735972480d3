import { arrow } from "./arrow.ts";
import { csv } from "./csv.ts";
import { delta } from "./delta.ts";
import type { FileFormat, FormatWith } from "./format.ts";
import { json } from "./json.ts";
import { parquet } from "./parquet.ts";
import { libsvm, text } from "./text.ts";
import { xlsx } from "./xlsx.ts";

/** Every file format, in the order of the menus. */
export const FORMATS = [csv, parquet, xlsx, json, arrow, text, libsvm, delta];

type Able<Ability extends keyof FileFormat> = Extract<(typeof FORMATS)[number], FormatWith<string, Ability>>;
export type ReadFormat = (typeof FORMATS)[number]["name"];
export type WriteFormat = Able<"write">["name"];
export type DownloadFormat = Able<"download">["name"];

export function formatsWith<Ability extends keyof FileFormat>(ability: Ability): Able<Ability>[] {
  return FORMATS.filter((format): format is Able<Ability> => ability in format);
}

export function formatNamed(name: string | undefined): FileFormat | undefined {
  return FORMATS.find((format) => format.name === name);
}
