import picomatch from "picomatch/posix";
import { didYouMean, KindlingError, listNames } from "../../core/errors.ts";
import { refuseLoggedTables } from "../../workspace/logged-tables.ts";
import { isHiddenPath } from "../../workspace/paths.ts";
import { headOf, startsWith, type Input } from "../input.ts";
import type { Detected } from "../reading.ts";
import { gunzipped } from "./gzip.ts";
import { zipMembers, type ZipMember } from "./zip.ts";

const MAX_ARCHIVE_DEPTH = 3;

export interface Unpacked {
  inputs: Input[];
  detected: Pick<Detected, "packing" | "member" | "members">;
}

/** Which files of a zip to read: those that `member` matches, or else the largest table. */
interface MemberChoice {
  member?: string;
  isData(name: string): boolean;
  notice(text: string): void;
}

/** What a file holds once any gzip and zip around it are taken off. A workbook is a zip too, and stays whole. */
export async function unpack(input: Input, choice: MemberChoice, depth = 0): Promise<Unpacked> {
  const head = await headOf(input, 4);
  const isGzip = startsWith(head, "\x1f\x8b");
  const isZip = startsWith(head, "PK\x03\x04") || startsWith(head, "PK\x05\x06");
  if (!isGzip && !isZip) return { inputs: [input], detected: {} };
  if (depth >= MAX_ARCHIVE_DEPTH) {
    throw new KindlingError(
      `"${input.path}" is over the limit of ${MAX_ARCHIVE_DEPTH} archives inside each other. Unpack it yourself.`,
    );
  }
  if (isGzip) {
    const inner = await unpack(gunzipped(input), choice, depth + 1);
    return { ...inner, detected: { packing: "gzip", ...inner.detected } };
  }

  const all = await zipMembers(input);
  if (all.some(({ name }) => name === "[Content_Types].xml" || name === "mimetype"))
    return { inputs: [input], detected: {} };
  const members = all.filter(({ name }) => !isHiddenPath(name));
  const chosen = choice.member ?? defaultMember(members, input.path, choice);
  const inputs: Input[] = [];
  const matches = matching(members, chosen, input.path);
  const pathOf = ({ name }: ZipMember) => `${input.path}/${name}`;
  refuseLoggedTables(matches.map(pathOf), all.map(pathOf));
  for (const match of matches)
    inputs.push(...(await unpack(await match.open(), { ...choice, member: undefined }, depth + 1)).inputs);
  return { inputs, detected: { packing: "zip", member: chosen, members: members.map(({ name }) => name) } };
}

/** Parts of one table are read together. Other files, such as train.csv and test.csv, are not. */
function defaultMember(
  members: readonly ZipMember[],
  path: string,
  { isData, notice }: MemberChoice,
): string {
  if (members.length === 0) throw new KindlingError(`"${path}" is an archive with no files in it.`);
  const known = members.filter(({ name }) => isData(name));
  const data = known.length > 0 ? known : members;
  const tableOf = ({ name }: ZipMember) => name.replace(/([^/]+=[^/]*\/)+[^/]*$|part-[^/]*$/, "**");
  if (data.length > 1 && data.every((other) => tableOf(other) === tableOf(data[0]))) return tableOf(data[0]);
  const { name } = data.reduce((largest, other) => (other.size > largest.size ? other : largest));
  const others = data.map((other) => other.name).filter((other) => other !== name);
  if (others.length > 0) {
    notice(
      `Read "${name}", the largest file in "${path}". It also holds ${listNames(others, 8)}. ` +
        `To choose, set the "member" option to a name or a glob.`,
    );
  }
  return name;
}

function matching(members: readonly ZipMember[], pattern: string, path: string): ZipMember[] {
  const exact = members.filter(({ name }) => name === pattern);
  const matches = picomatch(pattern, { basename: !pattern.includes("/") });
  const found = exact.length > 0 ? exact : members.filter(({ name }) => matches(name));
  if (found.length > 0) return found.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const names = members.map(({ name }) => name);
  throw new KindlingError(
    `"${path}" has no file "${pattern}".${didYouMean(pattern, names)} It holds ${listNames(names)}.`,
  );
}
