import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { FolderStore } from "./folder-store.ts";

let root: string;
let store: FolderStore;
const file = (path: string) => ({ path, bytes: Uint8Array.of(1, 2, 3) });
const paths = async () => (await store.list("")).map(({ path }) => path);

beforeEach(async () => {
  root = mkdtempSync(join(tmpdir(), "kindling-"));
  store = new FolderStore(root);
  await store.writeFolder("model", [file("a/old")]);
});
afterEach(() => rmSync(root, { recursive: true }));

test("a folder is replaced whole, and only the bin is left beside it", async () => {
  await store.writeFolder("model", [file("new")]);
  expect([await paths(), readdirSync(root)]).toEqual([["model/new"], [".kindling-bin", "model"]]);
  expect(await store.read("model/new", { offset: 1, length: 9 })).toEqual(Uint8Array.of(2, 3));
});

test("a write that fails halfway leaves the old folder", async () => {
  await expect(store.writeFolder("model", [file("new"), file("../escape")])).rejects.toThrow(/leads out/);
  expect([await paths(), readdirSync(root)]).toEqual([["model/a/old"], ["model"]]);
});

test("after a crash between the two renames, the old folder comes back", async () => {
  renameSync(join(root, "model"), join(root, ".kindling-replaced-model"));
  expect(await store.list("model")).toMatchObject([{ path: "model/a/old" }]);
});

test("of writers that saw the same files, only one writes, also past a crashed writer's lock", async () => {
  mkdirSync(join(root, ".kindling-lock-model"));
  utimesSync(join(root, ".kindling-lock-model"), 0, 0);
  expect(await store.writeIfUnchanged("model", [], [file("new")])).toBe(false);
  const seen = await store.list("model");
  const contents = [file("added"), [file("first")], [file("second")]];
  const wrote = await Promise.all(
    contents.map((own) => new FolderStore(root).writeIfUnchanged("model", seen, own)),
  );
  expect(wrote.filter(Boolean)).toHaveLength(1);
  expect(await paths()).toEqual(
    [["model/a/old", "model/added"], ["model/first"], ["model/second"]][wrote.indexOf(true)],
  );
});

test("a move replaces a file only when told to, and the old one goes to the bin", async () => {
  await store.write("draft", Uint8Array.of(9));
  await expect(store.move("draft", "model/a/old")).rejects.toThrow("already exists");
  await expect(store.move("draft", "model", true)).rejects.toThrow("already exists");
  await store.move("draft", "model/a/old", true);
  expect([await paths(), await store.read("model/a/old")]).toEqual([["model/a/old"], Uint8Array.of(9)]);
  expect(await store.bin.list()).toMatchObject([{ path: "model/a/old", size: 3 }]);
});

test("a name that is too long for the disk is refused in words", async () => {
  await expect(store.move("model", "a".repeat(300))).rejects.toThrow("Choose a shorter one");
  await expect(store.write("a".repeat(300), Uint8Array.of(1))).rejects.toThrow("Choose a shorter one");
});

test("a shallow listing does not enter subfolders", async () => {
  expect(await store.list("model", true)).toMatchObject([{ path: "model/a" }]);
});

/** Runs `use` many times, and makes another program's `change` one turn of the event loop later each time. */
async function raced(use, change) {
  const results = [];
  for (let round = 0; round < 60; round++) {
    await store.writeFolder("model", [file("a/old")]);
    const result = use().catch((error) => error.message);
    for (let turn = 0; turn < round; turn++) await new Promise(setImmediate);
    change();
    results.push(await result);
  }
  return results;
}

test("a folder that goes while it is listed, read or removed counts as absent", async () => {
  const remove = () => rmSync(join(root, "model"), { recursive: true, force: true });
  for (const listed of await raced(paths, remove)) expect(listed).toBeOneOf([[], ["model/a/old"]]);
  for (const read of await raced(() => store.read("model/a/old"), remove))
    expect(read).toBeOneOf([Uint8Array.of(1, 2, 3), expect.stringContaining("There is no file")]);
  for (const removed of await raced(() => store.remove("model"), remove)) expect(removed).toBeUndefined();
});

test("a file that is replaced while it is read is read whole, old or new", async () => {
  const replace = () => {
    writeFileSync(join(root, "next"), Uint8Array.of(4, 5, 6, 7));
    renameSync(join(root, "next"), join(root, "model/a/old"));
  };
  for (const read of await raced(() => store.read("model/a/old"), replace))
    expect(read).toBeOneOf([Uint8Array.of(1, 2, 3), Uint8Array.of(4, 5, 6, 7)]);
});
