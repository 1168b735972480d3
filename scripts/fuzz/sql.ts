import { readdirSync, rmSync } from "node:fs";
import { spark } from "../../src/api/index.ts";
import { activeSession } from "../../src/frame/session-state.ts";
import { isQuestion } from "../../src/frame/sql/split-statements.ts";
import { compileSql } from "../../src/notebook/sql/compile-sql.ts";
import { completeSql } from "../../src/notebook/sql/suggestions.ts";
import type { Random } from "../random.ts";
import { among, mutateText } from "./mutate.ts";
import { nested, projectFile, type Target, times, withFiles } from "./target.ts";

const FIXTURES = "src/frame/fixtures";
/** In Node a statement can name any path of this machine. */
const NAMES_A_PATH = /location|directory|path|\.`/i;
/** With a larger number in them, these are honest work without end. They are analysed, and not run. */
const MAKES_ROWS = /range|sequence|repeat|pad\b|space|recursive/i;

const linesOf = (path: string) => projectFile(`${FIXTURES}/${path}`).toString().split("\n");
const recorded = [
  ...readdirSync(new URL(`../../${FIXTURES}/cases`, import.meta.url))
    .filter((name) => name.endsWith(".txt"))
    .toSorted()
    .map((name) => `cases/${name}`),
  "statement-cases/statements.txt",
].flatMap(linesOf);
const SAMPLES = recorded
  .map((line) => line.replace(/^(sorted|refused|fails) |  ! .*/g, ""))
  .filter((line) => /^(select|with|sql) /.test(line) && !NAMES_A_PATH.test(line))
  .map((line) => line.replace(/^sql /, ""));
const VIEWS = recorded.flatMap((line) => {
  const [, name, query] =
    /^view (r|z|staff|bags) (?:spark\.sql\()?("?select .*?)(?:(?<=")\))?$/.exec(line) ?? [];
  return name ? `create or replace temp view ${name} as ${query[0] === '"' ? JSON.parse(query) : query}` : [];
});

const LEAVES =
  `1 0 -1 2147483647 9223372036854775807L 1.5 1e308 99999999999999999999999999999999999999BD null true '' 'a'
  '1' '2024-02-30' '%' x'ff' date'2024-01-31' timestamp'9999-12-31' array() map() id boss name pay *`.split(
    /\s+/,
  );
const TYPES =
  `int bigint double decimal(38,38) string binary boolean date timestamp void array<int> map<string,int>
  struct<a:int>`.split(/\s+/);
const CALLED = [...new Set(SAMPLES.flatMap((text) => text.match(/\b[a-z_\d]{3,}(?=\()/g) ?? []))];
/** `E` is an expression, `Q` a query, `T` a type and `F` a function. */
const GRAMMAR: Record<string, string[]> = {
  E: `F(E); F(E); F(E, E); F(E, E); F(E, E, E); F(); E + E; E / E; E || E; E = E; E and E; not E; -E; cast(E as T);
    case when E then E else E end; E in (E, E); E like E; E between E and E; array(E, E); map(E, E); (E, E); E[E];
    E.a; transform(array(E), x -> E); (Q); exists (Q); E in (Q); F(E) over (partition by E order by E);
    sum(E) over (order by E rows E preceding); F(distinct E) filter (where E); E + interval 1 month`.split(
    /;\s+/,
  ),
  Q: `select E; select E from staff; select E, E from staff; select E from staff where E; select E from staff group by E;
    select E from staff group by rollup(E, E) having E; select distinct E from staff order by E limit E;
    select E from (Q); (Q) union (Q); (Q) except all (Q); with staff as (Q) Q; select * from values (E), (E);
    select E from staff left join bags using (id); select E from staff lateral view explode(E) v;
    select * from staff pivot (F(E) for name in (E, E)); Q |> where E`.split(/;\s+/),
  T: TYPES,
  F: CALLED,
};

function generated(random: Random, rule: string, depth: number): string {
  if (rule === "E" && (depth <= 0 || random.chance(0.25))) return among(random, LEAVES);
  if (rule === "Q" && depth <= 0) return "select * from staff";
  return among(random, GRAMMAR[rule]).replace(/\b[EQTF]\b/g, (part) => generated(random, part, depth - 1));
}

/** Each is tried at a depth that might work, and at one that cannot. */
const DEEP: Record<string, (depth: number) => string> = {
  brackets: (n) => `select ${nested(n, "(", "1", ")")}`,
  calls: (n) => `select ${nested(n, "abs(", "1", ")")}`,
  signs: (n) => `select ${"- ".repeat(n)}id from staff`,
  negations: (n) => `select ${"not ".repeat(n)}true`,
  cases: (n) => `select ${nested(n, "case when id > 0 then ", "1", " end")} from staff`,
  casts: (n) => `select id${"::string::int".repeat(n / 2)} from staff`,
  arrays: (n) => `select ${nested(n, "array(", "1", ")")}`,
  structs: (n) => `select ${nested(n, "struct(", "1", ")")}`,
  lambdas: (n) => `select ${nested(n, "exists(array(1), x -> ", "true", ")")}`,
  types: (n) => `select cast(null as ${nested(n, "array<", "int", ">")})`,
  "types in text": (n) => `select from_json('[]', '${nested(n, "array<", "int", ">")}')`,
  "JSON in text": (n) => `select schema_of_json('${nested(n, "[", "1", "]")}')`,
  "groups in a pattern": (n) => `select name rlike '${nested(n, "(", "a", ")")}' from staff`,
  "scalar subqueries": (n) => `select ${nested(n, "(select ", "1", ")")}`,
  "tables in brackets": (n) => `select * from ${nested(n, "(", "staff", ")")}`,
  subqueries: (n) => nested(n, "select * from (", "select 1", ")"),
  "common tables": (n) => nested(n, "with a as (", "select 1", ") select * from a"),
  explains: (n) => `${"explain ".repeat(n)}select 1`,
};
/** Their SQL for the engine names an argument more than once. */
const DOUBLING = [
  "nullif(#, 0)",
  "(# between 0 and 1)::int",
  "case # when 1 then 1 when 2 then 2 end",
  "(1 / #)",
  "(7 % #)",
  "(7.5 / #)",
  "(7.5 % #)",
  "pmod(7, #)",
  "(7 div #)",
  "locate('1', #)",
  "regexp_substr(#, '1')",
  "round(#, 1)",
  "try_add(#, 1)",
  "nvl2(#, 1, 2)",
  "substr(#, 1)",
  "size(split(#, 'a'))",
];
const LONG = 200_000;

let isPrepared = false;

async function prepare(): Promise<void> {
  await activeSession().aside((run) => run.session.clear(run));
  rmSync("spark-warehouse", { recursive: true, force: true });
  await withFiles({ "t.parquet": projectFile(`${FIXTURES}/awkward.parquet`) }, async (path) => {
    const rows = await spark.read.parquet(path);
    await (await rows.localCheckpoint()).createOrReplaceTempView("t");
  });
  for (const view of VIEWS) await spark.sql(view);
  await spark.sql("create table parts (id int, name string, kind string) using parquet");
  isPrepared = true;
}

export const sql: Target<string> = {
  extremes: {
    ...Object.fromEntries(
      Object.entries(DEEP).flatMap(([name, text]) =>
        [120, 20_000].map((depth) => [`${depth} ${name}`, () => text(depth)]),
      ),
    ),
    ...Object.fromEntries(
      DOUBLING.map((call) => {
        const [before, after] = call.split("#");
        return [`40 of ${call}`, () => `select ${nested(40, before, "id", after)} from staff`];
      }),
    ),
    "10 lambdas": () => DEEP.lambdas(10),
    "many unions": () => times(1000, (at) => `select ${at}`, " union all "),
    "many pipes": () => `from staff ${"|> where id > 0 ".repeat(500)}`,
    "a long list": () => `select id in (${times(20_000, String, ",")}) from staff`,
    "a long text": () => `select length('${"a".repeat(LONG * 50)}')`,
    "a long number": () => `select ${"9".repeat(LONG)}`,
    "a long name of digits": () => `select ${"9".repeat(LONG)}x`,
    "many comments": () => `${"/* a */ ".repeat(100)}select 1`,
    "many blank lines": () => `${"\n".repeat(LONG)}select 1`,
    "blanks in a setting": () => `set a${" ".repeat(LONG)}b`,
    "cubes of cubes": () => `select 1 from staff group by ${times(20, () => "cube(id, pay)", ",")}`,
    "open comments": () => `select 1 ${"/* ".repeat(LONG)}`,
    "open variables": () => `select ${"${a".repeat(LONG)}`,
    "empty statements": () => `select 1${";\n".repeat(LONG)}`,
    "a long line of mistakes": () => `select ${"(".repeat(100)}${"1 + ".repeat(LONG / 10)}`,
    "a cube of 40 columns": () =>
      `select 1 from staff group by cube(${times(40, (at) => `id + ${at}`, ",")})`,
    "a stack of many rows": () => "select stack(2147483647, 1)",
    "a wide format": () => "select format_number(1, 2147483647)",
    "a character past Unicode": () => String.raw`select '\U00FFFFFF'`,
    "a statement that runs itself": () => "declare own = 'execute immediate own'; execute immediate own",
    "a function that calls itself": () =>
      "create temporary function f(x int) return x; create or replace temporary function f(x int) return f(x); select f(1)",
    "a view of itself": () =>
      "create view a as select 1 x; create view b as select * from a; create or replace view a as select * from b; select * from a",
  },

  mutated: (random) =>
    random.chance(0.4)
      ? generated(random, "Q", 2 + random.below(3))
      : mutateText(random, among(random, SAMPLES), among(random, SAMPLES)),

  async use(source) {
    if (!isPrepared) await prepare();
    completeSql(source, source.length);
    for (const statement of compileSql({ source }, "python")?.statements ?? []) {
      const frame = await spark.sql(statement);
      isPrepared &&= isQuestion(statement);
      await (MAKES_ROWS.test(statement) ? frame.schema() : frame.limit(50).collect());
    }
  },
};
