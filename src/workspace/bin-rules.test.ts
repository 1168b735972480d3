import fc from "fast-check";
import { expect, test } from "vitest";
import { admit, type Binned, evictForSpace } from "./bin-rules.ts";
import { keptBeside } from "./merge-folder.ts";

const GB = 2 ** 30;
const item = (id: string, path: string, deleted: number, size: number): Binned => ({
  id,
  path,
  deleted,
  size,
});

function after(bin: Binned[], arriving: Binned, free = 100 * GB) {
  const { item: kept, pushedOut, loss } = admit(arriving, bin, free);
  return { bin: [...bin.filter((other) => !pushedOut.includes(other)), ...(kept ? [kept] : [])], loss };
}

test("code stays within 2 GB, never pushes out what was deleted by hand, and loses no first version unnoticed", () => {
  const steps = fc.array(fc.tuple(fc.constantFrom("a", "b", "c"), fc.nat(25), fc.nat(20)), { maxLength: 40 });
  const property = fc.property(steps, (removals) => {
    const byHand = item("hand", "a", 0, 50 * GB);
    let [bin, now] = [[byHand], 0];
    for (const [at, [path, tenths, minutes]] of removals.entries()) {
      const next = after(bin, item(String(at), path, (now += minutes * 60_000 + 1), (tenths * GB) / 8));
      const lost = bin.filter((old) => !old.isPassing && !next.bin.includes(old));
      if (lost.length > 0 || next.bin.at(-1)!.id !== String(at)) expect(next.loss).toBeDefined();
      bin = next.bin;
      expect(bin[0]).toBe(byHand);
      expect(bin.slice(1).reduce((sum, { size }) => sum + size, 0)).toBeLessThanOrEqual(2 * GB);
    }
  });
  fc.assert(property, { seed: 15 });
});

test("a loop of large overwrites keeps the original, and leaves half of the free room", () => {
  let bin: Binned[] = [];
  for (let turn = 0; turn < 50; turn++)
    bin = after(bin, item(`v${turn}`, "out", turn, 100), 400 - 100 * bin.length).bin;
  expect(bin.map(({ id }) => id)).toEqual(["v0", "v49"]);
  expect(after([], item("big", "out", 0, 3 * GB))).toEqual({
    bin: [],
    loss: expect.stringMatching(/"out" is too large/),
  });
});

test("for a write with no room, passing versions go first, and nothing else goes in vain", () => {
  const [byHand, first] = [item("hand", "a", 0, 900), { ...item("first", "b", 1, 50), byCode: true }];
  const passing = { ...first, id: "passing", deleted: 2, isPassing: true };
  expect(evictForSpace([byHand, first, passing], 70)).toEqual({ pushedOut: [passing] });
  expect(evictForSpace([byHand, first], 20)).toEqual({
    pushedOut: [first],
    loss: expect.stringContaining('"b"'),
  });
  expect(evictForSpace([byHand, first], 70)).toEqual({ pushedOut: [] });
});

const part = (folder: string, write: string) => `${folder}part-00000-${write.repeat(8)}-c000.parquet`;

test.each([
  ["earlier months stay", ["jan.csv", "feb.csv"], ["feb.csv", "mar.csv"], ["jan.csv"]],
  ["numbered files are no output", ["part-1.csv"], ["part-2.csv"], ["part-1.csv"]],
  [
    "a rewritten partition goes",
    [part("m=1/", "a"), part("m=2/", "a")],
    [part("m=2/", "b")],
    [part("m=1/", "a")],
  ],
  ["a rewritten output goes", ["part-00000.csv", "part-00001.csv", "_SUCCESS"], ["part-00000.csv"], []],
  ["so does one with other partitions", [part("", "a")], [part("m=1/", "b")], []],
  ["or with none", [part("m=1/", "a")], [part("", "b")], []],
  ["models are not mixed", ["metadata/part-00000", "stages/0/x"], ["metadata/part-00000"], []],
  ["nor are files and folders", ["a", "b/c", "d"], ["a/x", "b"], ["d"]],
])("adding to a folder: %s", (_, existing, arriving, kept) => {
  expect(keptBeside(existing, arriving)).toEqual(kept);
});
