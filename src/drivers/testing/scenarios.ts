// Simulated tables of January and February 2025, each with one planted cause or with none.
import { Float64, makeVector, Table, Utf8, vectorFromArray } from "apache-arrow";
import { Random } from "../../../scripts/random.ts";
import { type DataFrame, explainChange, spark } from "../../api/index.ts";
import type { ChangeOptions } from "../explain-change.ts";

type Row = Record<string, number | string | null>;

interface Sale extends Row {
  day: number;
  hour: number;
  region: string;
  channel: string;
  plan: string | null;
  shop_id: number;
  age: number;
  amount: number;
}

export interface Scenario {
  options: ChangeOptions;
  /** The planted segment, in Spark SQL. */
  cause?: string;
  rows(random: Random): Row[];
}

const REGIONS = ["North", "South", "East", "West", "Islands"];
const LEVELS: Record<string, number> = { North: 1, South: 1.2, East: 0.8, West: 1.1, Islands: 2.5 };
const isLater = ({ day }: Row) => (day as number) >= 31;
/** 1 January 2025 was a Wednesday. */
const isWeekend = (day: number) => (day + 2) % 7 >= 5;

interface World {
  perDay?: number;
  /** How many times as often such a row occurs in February. At most 3. */
  often?(sale: Sale): number;
  /** What becomes of a row of February. */
  change?(sale: Sale, random: Random): Row;
  /** Further columns of every row. */
  add?(sale: Sale, random: Random): Row;
  noise?(random: Random): number;
  /** How much each day's rows and amounts vary together, as with the weather. */
  daily?: number;
}

const sales =
  ({ perDay = 70, often, change, add, noise, daily = 0 }: World) =>
  (random: Random): Row[] => {
    const rows: Row[] = [];
    for (let day = 0; day < 59; day++) {
      const [busy, dear, online] = [0, 1, 2].map(() => Math.exp(daily * random.normal()));
      const weather = random.chance(0.3) ? "rain" : "dry";
      for (let tries = 0; tries < 12 * perDay * busy * (isWeekend(day) ? 1.5 : 1); tries++) {
        if (!random.chance(1 / 4)) continue;
        const region = REGIONS[random.pick([50, 20, 14, 10, 6])];
        const age = 18 + random.below(62);
        let sale: Sale = {
          day,
          hour: random.below(24),
          region,
          channel: ["shop", "web", "phone"][random.pick([5, 3.5 * online, 1.5])],
          plan: ["basic", "plus", "pro", null][random.pick([5, 3, 1.5, 0.5])],
          shop_id: 100 + random.below(40),
          age,
          weather,
          receipt: `R${rows.length}`,
          amount:
            40 *
            dear *
            LEVELS[region] *
            (0.8 + age / 200) *
            (noise?.(random) ?? Math.exp(0.4 * random.normal())),
        };
        if (!random.chance((isLater(sale) ? (often?.(sale) ?? 1) : 1) / 3)) continue;
        if (isLater(sale)) sale = { ...sale, ...change?.(sale, random) } as Sale;
        rows.push({ ...sale, ...add?.(sale, random) });
      }
    }
    return rows;
  };

/** One row for each region, product and date. */
const totals =
  (days: number[], factor: (row: Row) => number, noise: (size: number, random: Random) => number) =>
  (random: Random): Row[] =>
    REGIONS.flatMap((region) =>
      ["tea", "coffee", "cake", "soup", "juice", "toast"].flatMap((product) => {
        const size = 2000 * Math.exp(0.8 * random.normal());
        return days.flatMap((day) => {
          const row = { day, hour: 0, region, product };
          const expected = size * (isLater(row) ? factor(row) : 1);
          const amount = Math.round(expected + noise(expected, random));
          return expected === 0 ? [] : { ...row, amount, cost: amount * (0.5 + 0.2 * random.next()) };
        });
      }),
    );

const times = (factor: number, holds: (sale: Sale) => boolean) => (sale: Sale) => ({
  amount: sale.amount * (holds(sale) ? factor : 1),
});
const pareto = (random: Random) => (1 - random.next()) ** (-1 / 1.2);
const proportional = (size: number, random: Random) => 0.05 * size * random.normal();
const counted = (size: number, random: Random) => Math.sqrt(size) * random.normal();
const late = (chance: (sale: Sale) => number) => (sale: Sale, random: Random) => {
  const isLate = random.chance(chance(sale));
  return { late: isLate ? "yes" : "no", status: isLate ? "overdue" : "fine" };
};
const copies = (sale: Sale, random: Random) => ({
  with_tax: sale.amount * (1.2 + 0.02 * random.next()),
  band: sale.amount < 40 ? "small" : sale.amount < 80 ? "medium" : "large",
  file: isLater(sale) ? "feb.csv" : "jan.csv",
  week: `W${Math.floor((sale.day + 2) / 7)}`,
  serial: sale.day * 1000 + random.below(1000),
});

const COUNT: ChangeOptions = {};
const SUM: ChangeOptions = { column: "amount" };
const MEAN: ChangeOptions = { measure: "mean", column: "amount" };
const SHARE: ChangeOptions = { column: "late" };
const [MONTHLY, DAILY] = [[0, 31], [...Array(59).keys()]];

const planted = (options: ChangeOptions, cause: string, rows: Scenario["rows"]): Scenario => ({
  options,
  cause,
  rows,
});

export const PLANTED: Record<string, Scenario> = {
  "more rows in a category": planted(
    COUNT,
    "region = 'West'",
    sales({ often: ({ region }) => (region === "West" ? 1.8 : 1) }),
  ),
  "a small segment, while all grow": planted(
    COUNT,
    "region = 'Islands'",
    sales({ often: ({ region }) => (region === "Islands" ? 3 : 1.3) }),
  ),
  "the largest segment": planted(
    SUM,
    "region = 'North'",
    sales({ often: ({ region }) => (region === "North" ? 0.6 : 1) }),
  ),
  "one shop of forty closes": planted(
    COUNT,
    "shop_id = 117",
    sales({ often: (sale) => +(sale.shop_id !== 117) }),
  ),
  "a new category": planted(
    SUM,
    "channel = 'app'",
    sales({
      often: ({ channel }) => (channel === "phone" ? 2 : 1),
      change: ({ channel }, random) => (channel === "phone" && random.chance(0.5) ? { channel: "app" } : {}),
    }),
  ),
  "missing values": planted(MEAN, "plan is null", sales({ change: times(0.5, ({ plan }) => plan === null) })),
  "a category's mean": planted(
    MEAN,
    "channel = 'phone'",
    sales({ change: times(1.4, ({ channel }) => channel === "phone") }),
  ),
  "a range of a number": planted(MEAN, "age >= 60", sales({ change: times(1.4, ({ age }) => age >= 60) })),
  "hours across midnight": planted(
    COUNT,
    "hour(time) >= 22 or hour(time) < 3",
    sales({ often: ({ hour }) => (hour >= 22 || hour < 3 ? 1.8 : 1) }),
  ),
  weekends: planted(SUM, "weekday(time) >= 5", sales({ often: ({ day }) => (isWeekend(day) ? 0.55 : 1) })),
  "a pair's mean": planted(
    MEAN,
    "region = 'South' and channel = 'web'",
    sales({ change: times(1.8, (sale) => sale.region === "South" && sale.channel === "web") }),
  ),
  "a category with a range": planted(
    COUNT,
    "channel = 'web' and age < 40",
    sales({ often: (sale) => (sale.channel === "web" && sale.age < 40 ? 2.2 : 1) }),
  ),
  "Simpson's paradox": planted(
    MEAN,
    "region = 'Islands'",
    sales({ often: ({ region }) => (region === "Islands" ? 3 : 0.7), change: times(0.93, () => true) }),
  ),
  "a share": planted(
    SHARE,
    "plan = 'plus'",
    sales({ add: late((sale) => (isLater(sale) && sale.plan === "plus" ? 0.25 : 0.1)) }),
  ),
  "under heavy tails": planted(
    SUM,
    "channel = 'web'",
    sales({ noise: pareto, change: times(2, ({ channel }) => channel === "web") }),
  ),
  "among copies": planted(
    MEAN,
    "region = 'East'",
    sales({ change: times(1.6, ({ region }) => region === "East"), add: copies }),
  ),
  "among uneven days": planted(
    COUNT,
    "region = 'South'",
    sales({ daily: 0.2, often: ({ region }) => (region === "South" ? 1.6 : 1) }),
  ),
  "closed on Sundays": planted(
    COUNT,
    "weekday(time) = 6",
    sales({ often: ({ day }) => +((day + 2) % 7 !== 6) }),
  ),
  "a storm, week on week": planted(
    { unit: "week" },
    "weekday(time) = 5",
    sales({ perDay: 150, often: ({ day }) => (day === 52 ? 0.2 : 1) }),
  ),
  "monthly totals": planted(
    SUM,
    "product = 'cake'",
    totals(MONTHLY, ({ product }) => (product === "cake" ? 0.8 : 1.1), proportional),
  ),
  "one cell of monthly totals": planted(
    SUM,
    "product = 'tea' and region = 'East'",
    totals(MONTHLY, (row) => (row.product === "tea" && row.region === "East" ? 2 : 1), counted),
  ),
  "a product gone from daily totals": planted(
    SUM,
    "product = 'soup'",
    totals(DAILY, ({ product }) => +(product !== "soup"), proportional),
  ),
};

const noise = (options: ChangeOptions, rows: Scenario["rows"]): Scenario => ({ options, rows });

export const NOISE: Record<string, Scenario> = {
  "rows on days 1 to 28 alone": noise(COUNT, (random) =>
    sales({ perDay: 150 })(random).filter(({ day }) => (day as number) < 28 || (day as number) > 30),
  ),
  "uneven days, week on week": noise({ unit: "week" }, sales({ perDay: 150, daily: 0.2 })),
  "a count": noise(COUNT, sales({})),
  "a mean": noise(MEAN, sales({})),
  "few rows": noise(SUM, sales({ perDay: 1 })),
  "a rare share": noise(SHARE, sales({ add: late(() => 0.01) })),
  "heavy tails, summed": noise(SUM, sales({ noise: pareto })),
  "heavy tails, with sides of unlike size": noise(MEAN, sales({ noise: pareto, often: () => 0.08 })),
  "half as many rows again": noise(SUM, sales({ often: () => 1.5 })),
  "every value multiplied, among copies": noise(MEAN, sales({ change: times(1.4, () => true), add: copies })),
  "the same added to every value": noise(MEAN, sales({ change: ({ amount }) => ({ amount: amount + 25 }) })),
  "every share doubled": noise(
    SHARE,
    sales({ add: late((sale) => 0.1 * LEVELS[sale.region] * (isLater(sale) ? 2 : 1)) }),
  ),
  "a shift in the mix that does not matter": noise(
    MEAN,
    sales({ often: ({ channel }) => (channel === "web" ? 2.5 : 1) }),
  ),
  "uneven days, counted": noise(COUNT, sales({ daily: 0.3, add: copies })),
  "uneven days, averaged": noise(MEAN, sales({ daily: 0.3 })),
  "monthly totals that all grow": noise(
    SUM,
    totals(MONTHLY, () => 1.2, proportional),
  ),
  "monthly counts": noise(
    SUM,
    totals(MONTHLY, () => 1, counted),
  ),
  "daily totals": noise(
    SUM,
    totals(DAILY, () => 1.1, proportional),
  ),
};

export function frameOf({ rows }: Pick<Scenario, "rows">, seed: number): DataFrame {
  const all = rows(new Random(seed));
  const columns = Object.keys(all[0]).map((name) => {
    const values = all.map((row) => row[name]);
    if (typeof values[0] !== "number") return [name, vectorFromArray(values, new Utf8())];
    return [
      name,
      values.includes(null)
        ? vectorFromArray(values, new Float64())
        : makeVector(Float64Array.from(values as number[])),
    ];
  });
  const others = Object.keys(all[0]).filter((name) => name !== "day" && name !== "hour");
  return spark
    .createDataFrame(new Table(Object.fromEntries(columns)))
    .selectExpr("timestamp_seconds(bigint(1735689600 + 86400 * day + 3600 * hour)) AS time", ...others);
}

/** A cause is right if it and the planted segment share this much of the rows that are in either. */
const AGREEMENT = 0.8;

/** Whether the first cause is the planted one, or there is none where none was planted. */
export async function trial(scenario: Scenario, seed: number) {
  const frame = frameOf(scenario, seed);
  const found = await explainChange(frame, scenario.options);
  const [first] = found.causes;
  if (!scenario.cause || !first) return { found, isRight: !scenario.cause && !first };
  const [ours, theirs] = [first.where, scenario.cause].map((where) => `(${where}) is true`);
  const [{ both }] = await frame
    .filter(`${ours} or ${theirs}`)
    .selectExpr(`avg(int(${ours} and ${theirs})) AS both`)
    .collect();
  return { found, isRight: Number(both) >= AGREEMENT };
}
