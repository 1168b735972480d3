import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { unzipSync, zipSync } from "fflate";
import { beforeAll, describe, expect, test } from "vitest";
import {
  col,
  experiment,
  F,
  LinearRegression,
  lit,
  LogisticRegression,
  OneHotEncoder,
  Pipeline,
  registry,
  RFormula,
  spark,
  SQLTransformer,
  StringIndexer,
  VectorAssembler,
  type Transformer,
} from "../../api/index.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { FolderStore } from "../../workspace/node/folder-store.ts";
import { lineRows } from "../testing/rows.ts";
import { publish } from "./publish.ts";

const session = useSession();
let line: Transformer;
let sizes: Transformer;

beforeAll(async () => {
  const stages = [new RFormula({ formula: "y ~ x + shop" }), new LinearRegression()];
  line = await (await experiment("lines").submit(new Pipeline({ stages }), lineRows())).bestModel();
  sizes = await new Pipeline({
    stages: [
      new StringIndexer({ inputCol: "size", outputCol: "label", stringOrderType: "alphabetDesc" }),
      new StringIndexer({ inputCol: "shop", outputCol: "shopIndex", handleInvalid: "skip" }),
      new OneHotEncoder({ inputCol: "shopIndex", outputCol: "shopVector" }),
      new VectorAssembler({ inputCols: ["x", "shopVector"], outputCol: "features" }),
      new LogisticRegression({ regParam: 0.01 }),
    ],
  }).fit(lineRows());
  await registry.register("line", line);
  await registry.register("sizes", sizes);
});

describe("versions", () => {
  test("have their inputs, classes and run", async () => {
    expect(await registry.get("line")).toMatchObject({
      version: 1,
      model: "LinearRegressionModel",
      inputs: [{ name: "x" }, { name: "shop", type: "string" }],
      classes: [],
      run: { experiment: "lines" },
    });
    expect(await registry.get("sizes")).toMatchObject({
      inputs: [
        { name: "shop", type: "string" },
        { name: "x", type: "double" },
      ],
      classes: ["small", "big"],
    });
  });

  test("are found by number and alias, and a deleted number is not used again", async () => {
    await registry.register("mixed", line, { aliases: ["production"], tags: { a: "1" }, description: "One" });
    await registry.register("mixed", sizes);
    const uidOf = async (which?: string | number) => (await registry.load("mixed", which)).uid;
    expect([await uidOf(), await uidOf(1), await uidOf("production")]).toEqual([
      sizes.uid,
      line.uid,
      line.uid,
    ]);
    await registry.setAlias("mixed", "production", 2);
    await registry.update("mixed", 1, { description: "", tags: { a: null, b: "2" } });
    expect(
      (await registry.list("mixed")).map(({ aliases, tags, description }) => [aliases, tags, description]),
    ).toEqual([
      [["production"], {}, ""],
      [[], { b: "2" }, ""],
    ]);
    await registry.delete("mixed", 2);
    await expect(uidOf("production")).rejects.toThrow('has no alias "production". Its versions are 1.');
    expect((await registry.register("mixed", line)).version).toBe(3);
    await expect(registry.load("mixd")).rejects.toThrow('Did you mean "mixed"?');
    await expect(registry.register("Mixed", line)).rejects.toThrow("differs only in case");
    for (const name of ["", "../x", "a/b", "a@b", ".a"])
      expect(() => registry.register(name, line)).toThrow("A model's name");
  });

  test("that are registered at once get different numbers", async () => {
    const record = { createdAt: new Date().toISOString(), model: "M", inputs: [], classes: [], tags: {} };
    const numbers = await Promise.all(
      [..."abcdef"].map((description) =>
        publish(new FolderStore(session.workspace), "race", { ...record, description }, []),
      ),
    );
    expect(numbers.toSorted()).toEqual([1, 2, 3, 4, 5, 6]);
    for (const [at, version] of numbers.entries())
      expect((await registry.get("race", version)).description).toBe("abcdef"[at]);
  });

  test("a damaged one stops only itself, and no older one stands in for it", async () => {
    for (const _ of [1, 2]) await registry.register("hurt", line);
    writeFileSync(session.path("_registry/hurt/2/version.json"), "{");
    expect((await registry.list("hurt")).map(({ version }) => version)).toEqual([1]);
    expect((await registry.load("hurt", 1)).uid).toBe(line.uid);
    await expect(registry.load("hurt")).rejects.toThrow('hurt/2/version.json" is damaged');
  });

  test("travel as a zip, and a saved folder imports too", async () => {
    await registry.register("away", line, { description: "To go", tags: { a: "1" } });
    await registry.export("away", 1, "away.zip");
    await expect(registry.export("away", 1, "away.zip")).rejects.toThrow("already exists");
    const { inputs } = await registry.get("away");
    expect(await registry.import("away.zip")).toMatchObject({
      name: "away",
      version: 2,
      description: "To go",
      inputs,
    });
    expect((await (await registry.predict("away", lineRows(), 2)).take(3))[2].prediction).toBeCloseTo(7, 6);
    await sizes.save("saved");
    expect(await registry.import("saved")).toMatchObject({ name: "saved", classes: ["small", "big"] });

    const whole = readFileSync(session.path("away.zip"));
    const broken = [
      whole.subarray(0, whole.length >> 1),
      zipSync({ "../a.txt": whole }),
      Buffer.from("x,y\n"),
      Buffer.alloc(0),
    ];
    for (const bytes of broken) {
      writeFileSync(session.path("broken.zip"), bytes);
      await expect(registry.import("broken.zip")).rejects.toThrow("holds no model");
    }
    expect(await registry.list("broken")).toEqual([]);
  });

  test("import from an unpacked version or a zip of its folder, but not from two, or a damaged one", async () => {
    await registry.register("packed", line, { description: "Kept" });
    await registry.export("packed", 1, "packed.zip");
    const members = Object.entries(unzipSync(readFileSync(session.path("packed.zip"))));
    const under = (folder: string) => members.map(([path, bytes]) => [`${folder}/${path}`, bytes] as const);
    const zipOf = (...folders: string[]) =>
      Buffer.from(zipSync(Object.fromEntries(folders.flatMap(under)), { level: 0 }));
    const imported = (zip: Buffer) => {
      writeFileSync(session.path("repacked.zip"), zip);
      return registry.import("repacked.zip");
    };

    for (const [path, bytes] of under("unpacked")) {
      mkdirSync(dirname(session.path(path)), { recursive: true });
      writeFileSync(session.path(path), bytes);
    }
    const kept = { name: "packed", description: "Kept" };
    expect(await registry.import("unpacked")).toMatchObject({ ...kept, version: 2 });
    expect(await imported(zipOf("a"))).toMatchObject({ ...kept, version: 3 });
    await expect(imported(zipOf("a", "b"))).rejects.toThrow("several models");
    const damaged = zipOf("a");
    damaged[damaged.indexOf("PAR1") + 8] ^= 1;
    await expect(imported(damaged)).rejects.toThrow("checksum");
  });
});

describe("predict", () => {
  test("names every missing or mistyped column at once", async () => {
    const rows = spark.createDataFrame([
      { x: "3", shops: "north" },
      { x: "three", shops: "north" },
    ]);
    await expect(registry.predict("line", rows)).rejects.toThrow(
      /"x" must be a number, but it is something else, such as "three", in 1 row.\n"shop" is missing. Did you mean "shops"\?/,
    );
    await expect(registry.predict("line", lineRows().withColumn("x", F.current_date()))).rejects.toThrow(
      '"x" must be a number, but it is date',
    );
  });

  test("keeps a fraction, reads numbers from text, and is not disturbed by other columns", async () => {
    for (const x of [lit(1.5), lit("1.5")]) {
      const rows = lineRows(1).withColumns({ x, features: lit(0), prediction: lit("mine"), y: lit("?") });
      const [row] = await (await registry.predict("line", rows)).collect();
      expect(row).toMatchObject({
        features: 0,
        prediction_input: "mine",
        y: "?",
        prediction: expect.closeTo(5.5, 6),
      });
    }
  });

  test("spells the classes, and keeps a skipped row in its place", async () => {
    const rows = spark.createDataFrame(
      [
        [39, "north"],
        [5, "unseen"],
        [0, "True"],
      ],
      ["X", "shop"],
    );
    const scored = await (await registry.predict("sizes", rows)).collect();
    expect(scored.map(({ X, prediction }) => [X, prediction])).toEqual([
      [39, "big"],
      [5, null],
      [0, "small"],
    ]);
    expect(scored[0].probability_big).toBeGreaterThan(0.9);
    expect(scored[2].probability_small).toBeGreaterThan(0.9);
  });

  test("works through a stage in SQL", async () => {
    const stages = [
      new SQLTransformer({ statement: "SELECT *, x * 2 AS twice FROM __THIS__ WHERE x <> 1" }),
      new VectorAssembler({ inputCols: ["twice"], outputCol: "features" }),
      new LinearRegression({ labelCol: "y" }),
    ];
    const { inputs } = await registry.register("sql", await new Pipeline({ stages }).fit(lineRows()), {
      rows: lineRows(),
    });
    expect(inputs.map(({ name }) => name)).toEqual(["x"]);
    const scored = await (await registry.predict("sql", lineRows(3).select(col("x")))).collect();
    expect(scored.map(({ prediction }) => prediction)).toEqual([
      expect.closeTo(1, 6),
      null,
      expect.closeTo(7, 6),
    ]);
  });
});

describe("kindling predict", () => {
  const predict = (...args: string[]) =>
    spawnSync(process.execPath, [inProject("bin/kindling.js"), "predict", ...args], {
      cwd: session.workspace,
      encoding: "utf8",
    });

  test("adds the classes' columns in the file's order, and reads a category as it is spelt", async () => {
    await sizes.save("cli-model");
    writeFileSync(session.path("new.csv"), "x,shop\n39,1.50\n0,1.50\n");
    expect(predict("cli-model", "new.csv", "--out", "out.csv")).toMatchObject({ status: 0, stdout: "" });
    expect(readFileSync(session.path("out.csv"), "utf8")).toMatch(
      /^x,shop,prediction,probability_small,probability_big\n39,1.50,big,.*\n0,1.50,small,.*\n$/,
    );
  });

  test("keeps apart classes that differ in case, or need quotes", async () => {
    const rows = lineRows().selectExpr("x", `element_at(array('a', 'A', 'b,"c"'), int(x / 14) + 1) AS kind`);
    const stages = [new RFormula({ formula: "kind ~ x", handleInvalid: "skip" }), new LogisticRegression()];
    await (await new Pipeline({ stages }).fit(rows)).save("cases");
    writeFileSync(session.path("three.csv"), "x\n0\n20\n39\n");
    expect(predict("cases", "three.csv").stdout).toMatch(
      /^x,prediction,probability_A,probability_a,"probability_b,""c"""\n0,a,.*\n20,A,.*\n39,"b,""c""",.*\n$/,
    );
  });

  test("finds a registered version, and fails without writing", () => {
    writeFileSync(session.path("lacking.csv"), "x\n1\n");
    expect(predict("line@1", "lacking.csv")).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining('"shop" is missing'),
    });
  });
});
