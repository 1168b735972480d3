import fc from "fast-check";
import { strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { zipBlob } from "../../../data/packing/write-zip.ts";
import { MANIFEST, portableName, writeManifest } from "./manifest.ts";
import { readArchive } from "./read-archive.ts";

const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

async function contentsOf(zip: Uint8Array): Promise<Record<string, string>> {
  const contents: Record<string, string> = {};
  for (const { path, bytes } of (await readArchive({ name: "w.zip", file: new Blob([zip.slice()]) })).files) {
    contents[path] = "";
    for await (const chunk of bytes.chunks()) contents[path] += new TextDecoder().decode(chunk);
  }
  return contents;
}

const zipOf = (members: Record<string, string>, level: 0 | 6 = 6) =>
  zipSync(Object.fromEntries(Object.entries(members).map(([name, text]) => [name, strToU8(text)])), {
    level,
  });
const listing = (files: object[] = [], version = 1) => JSON.stringify({ version, files });

describe.each([
  ["zip", undefined],
  ["Zip64", true],
] as const)("as %s", (_, zip64) => {
  test("another library reads back any files", async () => {
    const files = fc.dictionary(
      fc.stringMatching(/^[a-zé東 ]{1,9}\.[a-z]$/),
      fc.uint8Array({ maxLength: 300 }),
    );
    await fc.assert(
      fc.asyncProperty(files, async (written) => {
        const sources = Object.entries(written).map(([name, bytes]) => ({
          name,
          modified: 0,
          content: new Blob([bytes]),
        }));
        expect(unzipSync(await bytesOf(await zipBlob(sources, () => {}, zip64)))).toEqual({ ...written });
      }),
      { seed: 3, numRuns: 40 },
    );
  });

  test("names that no disk takes come back as they were, with their checksums right", async () => {
    const paths = ["a:b?.csv", "..\\up.csv", "year=1%2F2/dot./x"];
    const sources = [
      { name: MANIFEST, content: writeManifest(paths.map((path) => ({ path, modified: 1 }))) },
      ...paths.map((path) => ({ name: `workspace/${portableName(path)}`, content: new Blob([path]) })),
    ].map((source) => ({ ...source, modified: 1 }));
    expect(await contentsOf(await bytesOf(await zipBlob(sources, () => {}, zip64)))).toEqual(
      Object.fromEntries(paths.map((path) => [path, path])),
    );
  });
});

test("an export that was unpacked and packed again inside a folder still imports", async () => {
  const zip = zipOf({
    [`out/${MANIFEST}`]: `\uFEFF${listing()}`,
    "out/workspace/a/b.csv": "b",
    "__MACOSX/out/._x": "",
  });
  expect(await contentsOf(zip)).toEqual({ "a/b.csv": "b" });
});

test.each([
  [{ [MANIFEST]: listing(), "workspace/../up.csv": "" }, "leads out"],
  [{ [MANIFEST]: listing(), "workspace/a\\..\\..\\up.csv": "" }, "leads out"],
  [{ [MANIFEST]: listing([{ name: "a", path: "/abs", modified: 1 }]), "workspace/a": "" }, "leads out"],
  [{ [MANIFEST]: listing([], 2), "workspace/a": "" }, "newer version"],
  [{ [MANIFEST]: "{", "workspace/a": "" }, "is damaged"],
  [{ "a.csv": "" }, "not an exported workspace"],
])("%j is refused", async (members, message) => {
  await expect(contentsOf(zipOf(members))).rejects.toThrow(message);
});

test("a cut zip and a changed byte are noticed", async () => {
  const zip = Buffer.from(zipOf({ [MANIFEST]: listing(), "workspace/a.csv": "12345678" }, 0));
  await expect(contentsOf(new Uint8Array(zip.subarray(0, -30)))).rejects.toThrow("cut off");
  zip[zip.indexOf("12345678")]++;
  await expect(contentsOf(new Uint8Array(zip))).rejects.toThrow("checksum");
});
