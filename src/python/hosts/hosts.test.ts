import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FolderStore } from "../../workspace/node/folder-store.ts";
import { checkConversation, pythonAt } from "../testing/conversation.ts";
import { testPython } from "../testing/python.ts";
import { serveWheels } from "../testing/wheels.ts";
import { bundledPython } from "./node.ts";
import type { Package } from "./packages.ts";

const workspace = mkdtempSync(join(tmpdir(), "kindling-hosts-"));
afterAll(() => rmSync(workspace, { recursive: true }));
const inWorkspace = (path: string) => join(workspace, path);

describe("the bundled Python", () => checkConversation(testPython(workspace)));

describe("one with packages", async () => {
  const server = await serveWheels();
  const asked: string[][] = [];
  let answer: () => Promise<boolean>;
  const consent = (wanted: Package[]) => (asked.push(wanted.map(({ name }) => name)), answer());
  const start = bundledPython({
    workspace,
    packages: { catalogue: server.catalogue, folders: [inWorkspace("kept")], consent },
  });
  let python: ReturnType<typeof pythonAt>;
  beforeAll(() => void (python = pythonAt(start)));
  afterAll(() => (server.close(), python.close()));

  test("a file that is left open is stored, and what it replaced is in the bin", async () => {
    writeFileSync(inWorkspace("notes.txt"), "old", { mode: 0o600 });
    await python.run("left = open('notes.txt', 'w'); left.write('new')");
    expect(readFileSync(inWorkspace("notes.txt"), "utf8")).toBe("new");
    expect(statSync(inWorkspace("notes.txt")).mode & 0o777).toBe(0o600);
    await python.run(`
import os, shutil
os.mkdir('model')
for name in 'ab': open(f'model/{name}', 'w').write(name)
shutil.rmtree('model')`);
    const binned = await new FolderStore(workspace).bin.list();
    expect(binned.map(({ path, size }) => [path, size])).toEqual([
      ["model", 2],
      ["notes.txt", 3],
    ]);
  });

  test("a file that is replaced while it is read never gives a mix", async () => {
    writeFileSync(inWorkspace("large"), Buffer.alloc(3_000_000, 1));
    await python.run("large = open('large', 'rb'); large.read(10)");
    await new FolderStore(workspace).write("large", Buffer.alloc(3_000_000, 2));
    await expect(python.run("large.read()")).rejects.toThrow("Stale");
    expect(await python.value("set(open('large', 'rb').read())")).toEqual([2]);
  });

  test("nothing is downloaded without consent, and Stop ends the wait for it", async () => {
    answer = async () => false;
    await python.run("import importlib.util; assert importlib.util.find_spec('tables')");
    await expect(python.run("import tables")).rejects.toThrow(/ModuleNotFoundError.*--download-packages/);
    expect(asked.splice(0)).toEqual([["libgreeting", "arrays", "tiny-tables"]]);
    answer = () => new Promise(() => python.interrupt());
    await expect(python.run("import plots")).rejects.toThrow("Stopped");
    expect(server.requests).toEqual([]);
  });

  test("a package comes with what it needs, shared libraries included, and its optional helpers come when used", async () => {
    [answer, asked.length] = [async () => true, 0];
    await python.run("import tables, importlib.metadata");
    expect(
      await python.value("[tables.arrays.GREETING, tables.plots, importlib.metadata.version('arrays')]"),
    ).toEqual(["Hello from C", null, "1.0"]);
    expect(await python.value("tables.plot()")).toBe("line");
    expect(asked.splice(0)).toEqual([["libgreeting", "arrays", "tiny-tables"], ["plots"]]);
  });

  test("a file with another hash is neither run nor kept", async () => {
    await expect(python.run("import tampered")).rejects.toThrow("SHA-256");
    expect(readdirSync(inWorkspace("kept")).filter((name) => name.includes("tampered"))).toEqual([]);
  });

  test("the next Python uses what was kept, replaces what is damaged, and draws other random numbers", async () => {
    const draw = "__import__('random').random()";
    const first = await python.value(draw);
    await python.close();
    writeFileSync(inWorkspace("kept/arrays-1.0-py3-none-any.whl"), "cut");
    [python, server.requests.length] = [pythonAt(start), 0];
    await python.run("import tables");
    expect(server.requests).toEqual(["GET arrays-1.0-py3-none-any.whl"]);
    expect(await python.value(draw)).not.toBe(first);
    expect(existsSync(inWorkspace("__pycache__"))).toBe(false);
  });
});
