import { expect, test, vi } from "vitest";
import { OpenFiles } from "./open-files.ts";

/** Python's files over a disk that notes each of its states, as a kill might leave it. */
function start() {
  const [disk, states, clock] = [new Map<string, string>(), [] as object[], { now: 1 }];
  vi.spyOn(performance, "now").mockImplementation(() => clock.now);
  const note = () => void states.push(Object.fromEntries(disk));
  const entry = (path: string) =>
    disk.has(path)
      ? { kind: "file", size: disk.get(path)!.length, modified: 0, version: disk.get(path) }
      : null;
  const host = {
    entry,
    read: (path: string) => Buffer.from(disk.get(path)!),
    write: (path: string, bytes: Uint8Array) => (
      disk.set(path, Buffer.from(bytes).toString()),
      note(),
      entry(path)
    ),
    move: (from: string, to: string) => (disk.set(to, disk.get(from)!), disk.delete(from), note()),
    remove: (path: string) => (disk.delete(path), note()),
  };
  const files = new OpenFiles(host as never, expect.unreachable);
  function open(path: string, text: string) {
    if (!files.entry(path)) files.create(path);
    const file = files.at(path);
    file.handles++;
    file.resize(0);
    file.write(0, Buffer.from(text));
    files.changed(file);
    return file;
  }
  return {
    files,
    disk,
    states,
    clock,
    open,
    save: (path: string, text: string) => files.close(open(path, text), true),
  };
}

test("a file that another is renamed over is never missing", () => {
  const { files, states, save } = start();
  save("/kept", "old");
  save("/draft", "new");
  files.move("/draft", "/kept");
  expect(states).toEqual([{ "/kept": "old" }, { "/kept": "old", "/draft": "new" }, { "/kept": "new" }]);
});

test("a loop's last write is stored while Python computes, and before what it printed next", () => {
  const { files, disk, states, clock, save } = start();
  const printed: boolean[] = [];
  for (let turn = 0; turn < 100; turn++) {
    save("/count", String(turn));
    files.afterStoring(() => printed.push(Number(disk.get("/count")) >= turn));
  }
  clock.now += 600;
  files.storeOverdue();
  expect(states.map(Object.values).join()).toBe("0,1,2,99");
  expect(printed).toEqual(Array(100).fill(true));
});

test("a waiting file that is open again is not stored half written", () => {
  const { files, disk, clock, open, save } = start();
  for (const text of "abcd") save("/file", text);
  const file = open("/file", "ha");
  clock.now += 600;
  files.storeOverdue();
  expect(disk.get("/file")).toBe("c");
  file.write(2, Buffer.from("lf"));
  files.close(file, true);
  expect(disk.get("/file")).toBe("half");
});
