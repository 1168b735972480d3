import { beforeAll, expect, test } from "vitest";
import * as api from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { CellRunner } from "../cell-runner.ts";
import { OutputRelay } from "../output-relay.ts";
import { knownSqlNames } from "./known-names.ts";
import { completeSql } from "./suggestions.ts";

const session = useSession();
const runner = new CellRunner({ api, session, outputs: new OutputRelay(() => {}) });
const sql = (source: string, resultName?: string) => runner.run({ language: "sql", source, resultName });
const frame = (name: string) => runner.variables.values[name] as api.DataFrame;

beforeAll(async () => {
  const source = `
    const trips = spark.createDataFrame([{ fare: 2.5, "pick up": "a", order: 1 }, { fare: 9.5, "pick up": "b", order: 2 }]);
    await trips.createOrReplaceTempView("trips");
    await spark.range(2).write.saveAsTable("zones");
    const limits = { fare: 5, missing: undefined }, tricky = "x' OR '1'='1 -- \${limits}", nothing = null;
    const doubled = col("fare").multiply(2), pending = trips.count(), allPending = [trips.count()], orders = [2, 3];
    function helper() {}`;
  expect(await runner.run({ language: "typescript", source })).toMatchObject({ status: "ok" });
});

test("variables are bound as values, and the result becomes a variable", async () => {
  const result = await sql(
    "select ${tricky} t, ${ nothing } n, ${doubled} d -- ${unknown}\n/* it's ${unknown} */ from trips where fare>${limits.fare}",
    "dear",
  );
  expect(result).toMatchObject({ status: "ok", writes: ["dear", "python:dear"] });
  expect(result.reads).toEqual(expect.arrayContaining(["view:trips", "tricky", "limits"]));
  expect(result.reads).not.toContain("unknown");
  expect(await frame("dear").collect()).toEqual([{ t: "x' OR '1'='1 -- ${limits}", n: null, d: 19 }]);
});

test("the first line's name wins, and escaped or raw text is left alone", async () => {
  await sql("%%sql -q -o magic\nselect '\\${a}' a, r'${b}' b", "field");
  expect(await frame("magic").collect()).toEqual([{ a: "${a}", b: "${b}" }]);
  expect(runner.variables.has("field")).toBe(false);
});

test("a cell runs its statements in turn, shows each query, and names the last result", async () => {
  const source = `create table if not exists default.marks (n int, note string); -- a ; in a comment
    insert into marks values (\${limits.fare}, 'a;b');; select 1;
    set my.step = 2; update marks set n = n + \${my.step};
    select * from marks; /* the end */`;
  const result = await sql(source, "marks");
  expect(result).toMatchObject({
    status: "ok",
    writes: ["view:marks", "view:(session)", "marks", "python:marks"],
  });
  expect(await frame("marks").collect()).toEqual([{ n: 7, note: "a;b" }]);
  expect(session.outputs.filter(({ kind }) => kind === "table")).toHaveLength(2);
});

test.each([
  ["select 1;\n\n  select 2; select from", 3, "\n  select 2; select from\n                   ^"],
  ["select 1;\nselect nope;\ndrop table zones", 2, "nope"],
])("a failure in %j has its line, and ends the cell", async (source, line, message) => {
  expect(await sql(source)).toMatchObject({ error: { line, message: expect.stringContaining(message) } });
  expect(await api.spark.catalog.tableExists("zones")).toBe(true);
});

test("a query that fails leaves the variable as it was", async () => {
  await sql("select 1 one", "kept");
  expect((await sql("select nope from trips", "kept")).status).toBe("failed");
  expect(await frame("kept").collect()).toEqual([{ one: 1 }]);
});

test.each([
  ["2fast", "start with a letter"],
  ["my trips", "letters, digits and _"],
  ["class", "reserves"],
])("%s cannot name a result", async (name, message) => {
  expect(await sql("select 1", name)).toMatchObject({ error: { message: expect.stringContaining(message) } });
});

test.each([
  ["${limts}", 'no variable "limts". Did you mean "limits"?'],
  ["${limits.fares}", 'no member "fares". Did you mean "fare"?'],
  ["${limits.missing}", "is undefined"],
  ["${limits}", "as in ${limits.fare}"],
  ["${helper}", "is a function"],
  ["${pending}", '"pending" is still a promise. Add "await"'],
  ["${pending.length}", '"pending" is still a promise'],
  ["${allPending}", "Promise.all"],
  ["${limits.fare + 1}", "must name a variable"],
  ["${limits", "never closed"],
  ["'${tricky}'", "Drop the quotes:"],
  ["'%${tricky}%'", "concat('%', ${tricky}, '%')"],
  ["`${tricky}`", "backticks"],
  ["${tricky} ${tricky}", 'found "${tricky}":\n${tricky} ${tricky}\n          ^'],
])("%s fails with a message and its line", async (source, message) => {
  expect(await sql(`%%sql\r\nselect\r\n${source}\r\nfrom trips`)).toMatchObject({
    error: { message: expect.stringContaining(message), line: 3 },
  });
});

/** What is suggested at the `|`. */
async function suggested(marked: string) {
  const completion = completeSql(marked.replace("|", ""), marked.indexOf("|"));
  return completion?.suggest(await knownSqlNames(completion.request, runner.variables)) ?? [];
}

test.each([
  ["select t.| from trips t join zones as z", ["fare", "`pick up`", "`order`"]],
  ["select Z.| from trips t, zones as z", ["id"]],
  ["select * from trips where trips.`p|`", ["`fare`", "`pick up`", "`order`"]],
  ["select x.| from ${trips} x", ["fare", "`pick up`", "`order`"]],
  ["select x.| from parquet.`spark-warehouse/zones` x", ["id"]],
  ["select x.| from nowhere x", []],
  ["select ${limits.|}", ["fare"]],
  ["select ${limits.f|", ["fare}"]],
  ["%%sql -o |", []],
  ["select 'f|", []],
  ["select 1 -- f|", []],
  ["select fare as f|", []],
  ["select * from trips t|", []],
])("%s completes to %j", async (marked, texts) => {
  expect((await suggested(marked)).map(({ text }) => text)).toEqual(texts);
});

test.each([
  [
    "with few as (select 1) select * from |",
    ["few query", "trips view", "zones table", "trips DataFrame"],
    "abs",
  ],
  ["select | from trips", ["fare double", "pick up string", "abs function", "CASE "], "id"],
  ["select extract(hour from f|) from trips", ["fare double"], "zones"],
  ["select count(*) n from trips order by |", ["n alias"], "zones"],
  ["select * from trips wh|", ["where "], "fare"],
  ["%%sql\nS|", ["SELECT ", "MERGE INTO "], "abs"],
  ["select * from trips; select | from zones", ["id bigint"], "fare"],
  ["update |", ["zones table"], "abs"],
  ["update zones set |", ["id bigint"], "fare"],
  ["delete from default.zones where |", ["id bigint"], "fare"],
  ["merge into zones z using trips t on t.|", ["fare double"], "id"],
  ["select ${|}", ["limits Object", "tricky string", "orders Array"], "helper"],
])("%s offers %j but not %s", async (marked, offered, absent) => {
  const found = await suggested(marked);
  expect(found.map(({ name, detail }) => `${name} ${detail}`)).toEqual(expect.arrayContaining(offered));
  expect(found.map(({ name }) => name)).not.toContain(absent);
});
