import picomatch from "picomatch/posix";
import { requireThat } from "../../core/options.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { findFiles } from "../../workspace/find-files.ts";
import { baseName } from "../../workspace/paths.ts";
import { splitQuery } from "../../workspace/remote/address.ts";
import { storedInput, type Input } from "../input.ts";
import { unpack } from "../packing/unpack.ts";
import type { DataAccess } from "../source.ts";
import type { SparkOptions } from "./options.ts";

const partsOf = (path: string) =>
  splitQuery(path)
    .place.split("/")
    .filter((part) => part !== "" && part !== ".");

function timeOf(options: SparkOptions, name: string): number | undefined {
  const text = options.text(name);
  const time = text === undefined ? undefined : Date.parse(`${text.replace(/Z$/, "")}Z`);
  requireThat(!Number.isNaN(time), `The option "${name}"`, 'a time such as "2025-03-01T08:30:00"', text);
  return time;
}

/**
 * The files that Spark reads for these paths, in its order, which is the largest first. Of a folder's subfolders it
 * enters only those of partitions, unless `recursiveFileLookup` is on.
 */
export async function findInputs(
  paths: readonly string[],
  options: SparkOptions,
  access: DataAccess,
): Promise<Input[]> {
  const [glob, isRecursive] = [options.text("pathGlobFilter"), options.flag("recursiveFileLookup")];
  const matches = glob ? picomatch(glob) : () => true;
  const [after = -Infinity, before = Infinity] = [
    timeOf(options, "modifiedAfter"),
    timeOf(options, "modifiedBefore"),
  ];
  let found: FileInfo[] = [];
  for (const path of paths) {
    const all = await findFiles(access.files, [path]);
    const isReached = (file: FileInfo) =>
      partsOf(file.path)
        .slice(partsOf(path).length, -1)
        .every((folder) => folder.includes("="));
    found = found.concat(isRecursive ? all : all.filter(isReached));
  }
  access.tables.outdateBy(found);
  const wanted = found.filter(
    ({ path, modified }) =>
      matches(baseName(splitQuery(path).place)) && modified > after && modified < before,
  );
  const inputs: Input[] = [];
  for (const info of wanted.toSorted((a, b) => b.size - a.size)) {
    const input = storedInput(info, access.files);
    const isPacked = /\.(gz|gzip|zip)$/i.test(splitQuery(info.path).place);
    inputs.push(
      ...(isPacked ? (await unpack(input, { isData: () => true, notice: access.notice })).inputs : [input]),
    );
  }
  return inputs;
}
