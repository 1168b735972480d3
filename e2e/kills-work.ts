// The cells that are running when the browser is killed, and the checks on the files that they leave.
import { expect } from "@playwright/test";
import { parquetReadObjects } from "hyparquet";
import type { CellText } from "./studio.ts";

export type Files = Record<string, Buffer>;

export interface Work {
  /** It prints "ready", and then "saved N" after each save, where N rises. */
  cell: CellText;
  /** `shown` is the last N that was printed, or -1. */
  check(files: Files, shown: number): void | Promise<void>;
}

export const pathsIn = (files: Files, pattern: RegExp) =>
  Object.keys(files).filter((path) => pattern.test(path));

/** Saves one path again and again. Each of the model's three stages carries the number of its save. */
const models: Work = {
  cell: `
    const rows = spark.createDataFrame([1, 2, 3, 4].map((x) => ({ x, y: 2 * x + 1 })));
    console.log("ready");
    for (;;) {
      const at = Date.now();
      const model = await new Pipeline({ stages: [
        new VectorAssembler({ inputCols: ["x"], outputCol: "save_" + at + "_raw" }),
        new StandardScaler({ inputCol: "save_" + at + "_raw", outputCol: "save_" + at + "_scaled" }),
        new LinearRegression({ featuresCol: "save_" + at + "_scaled", labelCol: "y" }),
      ] }).fit(rows);
      await model.save("models/line", { overwrite: true });
      console.log("saved " + at);
    }`,
  check(files, shown) {
    const model = pathsIn(files, /^models\/line\//);
    if (model.length === 0 && shown < 0) return;
    expect(new Set(model.map((path) => path.replace(/[^/]*$/, ""))).size, "the model's folders").toBe(6);
    const saves = new Set(model.flatMap((path) => files[path].toString().match(/(?<=save_)\d+/g) ?? []));
    expect(saves.size, "the saves that the model is made of").toBe(1);
    expect(Number([...saves][0]), "the model's save").toBeGreaterThanOrEqual(shown);
  },
};

/** Of each four versions, the first overwrites, two append, and the last deletes. Each writes two files or more. */
const delta: Work = {
  cell: `
    const table = "delta.\`ledger\`";
    const history = await spark.sql("DESCRIBE HISTORY " + table).catch(() => undefined);
    console.log("ready");
    for (let version = history ? await history.count() : 0; ; version++) {
      const rows = spark.range(6).selectExpr("id", "id % 2 AS part", version + " AS batch");
      const writer = rows.write.format("delta").partitionBy("part");
      if (version % 4 === 3) await spark.sql("DELETE FROM " + table + " WHERE id < 2");
      else await writer.mode(version % 4 ? "append" : "overwrite").save("ledger");
      console.log("saved " + version);
    }`,
  /** Replays the log without Kindling's reader. Every version must have its own rows. */
  async check(files, shown) {
    const commits = pathsIn(files, /^ledger\/_delta_log\/\d+\.json$/).toSorted();
    expect(commits.length - 1, "the table's last version").toBeGreaterThanOrEqual(shown);
    const live = new Map<string, string[]>();
    for (const [version, commit] of commits.entries()) {
      expect(commit).toContain(String(version).padStart(20, "0"));
      for (const line of files[commit].toString().trim().split("\n")) {
        const { add, remove } = JSON.parse(line);
        if (remove) live.delete(remove.path);
        if (!add) continue;
        const bytes = files[`ledger/${add.path}`];
        expect(bytes?.length, `the size of ${add.path}`).toBe(add.size);
        const rows = await parquetReadObjects({ file: new Uint8Array(bytes).buffer });
        live.set(
          add.path,
          rows.map(({ batch, id }) => `${batch} ${id}`),
        );
      }
      const step = version % 4;
      const ids = [0, 1, 2, 3, 4, 5].slice(step === 3 ? 2 : 0);
      const batches = [0, 1, 2].slice(0, step + 1).map((more) => version - step + more);
      const wanted = batches.flatMap((batch) => ids.map((id) => `${batch} ${id}`));
      expect([...live.values()].flat().toSorted(), `version ${version}`).toEqual(wanted.toSorted());
    }
  },
};

const PIECES = 4;
const pieceOf = (save: number) => `${save}\n`.repeat(1 + (save % 5000));

/** The four usual ways to write: over a file, beside it with a rename, at its end, and to a new one. */
const python: Work = {
  cell: {
    language: "python",
    source: `
import itertools, os, time

def write(path, save):
    with open(path, "w") as file:
        for _ in range(${PIECES}):
            file.write(f"{save}\\n" * (1 + save % 5000))
            file.flush()

os.makedirs("python", exist_ok=True)
print("ready")
for save in itertools.count(int(time.time() * 1000)):
    write("python/overwritten.txt", save)
    write("python/draft.txt", save)
    os.replace("python/draft.txt", "python/replaced.txt")
    with open("python/log.txt", "a") as log:
        log.write(f"{save}\\n")
    write(f"python/new-{save}.txt", save)
    print("saved", save)`,
  },
  check(files, shown) {
    const saveIn = (path: string) => Number.parseInt(files[path]?.toString() ?? "-1");
    const isWhole = (path: string) => files[path].toString() === pieceOf(saveIn(path)).repeat(PIECES);
    expect(
      pathsIn(files, /^python\/(?!log)/).filter((path) => !isWhole(path)),
      "half written",
    ).toEqual([]);
    const log = files["python/log.txt"]?.toString() ?? "";
    expect(log).toMatch(/^(\d{13}\n)*$/);
    if (shown < 0) return;
    expect(log, "the log").toContain(`${shown}\n`);
    for (const name of ["overwritten", "replaced", `new-${shown}`])
      expect(saveIn(`python/${name}.txt`), `the save in ${name}.txt`).toBeGreaterThanOrEqual(shown);
  },
};

export const CELLS = { models, delta, python };
