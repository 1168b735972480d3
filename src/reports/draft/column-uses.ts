// What each column of a table is good for in a report, judged by its name and a sample of its values.
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { ColumnKind } from "../../profile/types.ts";
import { columnsQuery, kindOf, onAxis } from "../../profile/values.ts";

const SAMPLE_ROWS = 20_000;
const MOST_COLUMNS = 100;
export const MOST_FILTER_VALUES = 12;

interface Sampled {
  name: string;
  /** The name's words in lower case, with spaces between them. */
  words: string;
  kind: ColumnKind;
  known: number;
  distinct: number;
  /** In bits. It is near 0 where one value has nearly all rows. */
  entropy: number;
  isWhole: boolean;
  least: number;
  most: number;
  /** The mean length of a text. */
  length: number;
}

/** The best of each first. */
export interface ColumnUses {
  /** How many rows the sample had. */
  rows: number;
  time?: string;
  measures: { column: string; aggregate: "sum" | "mean"; isSpread: boolean }[];
  /** Those with few enough values for a filter. */
  categories: string[];
  /** Categories with more values than that. */
  rankings: string[];
  /** Names each row of a small table that is already a summary. */
  label?: string;
  /** Holds years as numbers. */
  year?: string;
}

const anyOf = (words: string) => new RegExp(`\\b(${words.replaceAll(" ", "|")})s?\\b`);
const CODES = anyOf(
  "id key code no nr index idx instant zip zipcode postcode postal phone ssn sku lat latitude lon lng long longitude year yr month mnth day weekday hour hr week quarter type flag class pclass status season unnamed",
);
const PERSONAL = anyOf("email mail phone address surname ssn password token url comment note description");
const TAKINGS = /\b(revenue|sales?|turnover|profit|cnt|total$|total (amount|amt|price|cost))\b/;
const PRICES = anyOf("price salary wage income value balance");
const AMOUNTS = anyOf(
  "amount amt cost spend spent expense budget quantity qty count unit fare tip tax fee order visit click view impression case death volume population",
);
const RATES = anyOf("rate ratio percent pct share mean avg average median per price score rating age");
const MAIN_CATEGORIES = anyOf("region category segment channel country state type product department status");
const SIDE_TIMES = anyOf("birth birthday dob updated modified end dropoff due ship expiry");

async function sampled(plan: Plan, run: Run): Promise<{ rows: number; columns: Sampled[] }> {
  const { fields } = await run.analyze(plan);
  const used = fields
    .map(({ name, type }, place) => ({ name, type, place, kind: kindOf(type) }))
    .filter(({ kind }) => kind !== "other")
    .slice(0, MOST_COLUMNS);
  if (used.length === 0) return { rows: 0, columns: [] };
  const all = await columnsQuery(
    plan,
    used.map(({ place }) => place),
    run,
  );
  // By a hash of the row's number, since a file is often sorted by time.
  const every = Math.ceil((await run.count(plan)) / SAMPLE_ROWS) || 1;
  const sample = await run.scratchTable(`FROM (${all}) QUALIFY hash(row_number() OVER ()) % ${every} = 0`);
  const queries = used.map(({ type, kind }, at) => {
    const value = kind === "number" ? onAxis(`a${at}`, type) : "0::DOUBLE";
    return `SELECT ${at} AS place, count(a${at}), count(DISTINCT a${at}), entropy(a${at}), bool_and(${value} = floor(${value})),
      min(${value}), max(${value}), ${kind === "text" ? `avg(length(a${at}))` : "0::DOUBLE"} FROM ${sample}`;
  });
  const found = await run.queries.values<[number, number, number, number, boolean, number, number, number]>(
    `FROM (${queries.join(" UNION ALL ")}) ORDER BY place`,
  );
  const columns = found.map(([place, known, distinct, entropy, isWhole, least, most, length]) => {
    const { name, kind } = used[place];
    const words = name.replace(/(?<=[a-z])(?=[A-Z])|[\W_]+/g, " ").toLowerCase();
    return { name, words, kind, known, distinct, entropy, isWhole, least, most, length };
  });
  return { rows: await run.queries.rowCount(`FROM ${sample}`), columns };
}

function best(columns: Sampled[], scoreOf: (column: Sampled) => number): Sampled[] {
  return columns.toSorted((a, b) => scoreOf(b) - scoreOf(a));
}

export async function columnUses(plan: Plan, run: Run): Promise<ColumnUses> {
  const { rows, columns: all } = await sampled(plan, run);
  const columns = all.filter(({ known, distinct }) => known >= rows / 2 && distinct >= Math.min(2, rows));
  const has = (words: RegExp, column: Sampled) => Number(words.test(column.words));
  const repeats = ({ distinct, known }: Sampled) => distinct <= known / 2;
  const isYear = (own: Sampled) =>
    own.isWhole && own.least >= 1800 && own.most <= 2100 && /year|\byr\b/.test(own.words);
  const isAmount = (own: Sampled) => has(TAKINGS, own) + has(AMOUNTS, own) > 0 && !RATES.test(own.words.replace("total price", ""));
  const isCode = (own: Sampled) => {
    if (
      /\b(id|key|code|type)$/.test(own.words) ||
      (/(lat|lon)(g?itude)?\b/.test(own.words) && has(CODES, own))
    )
      return true;
    if (!own.isWhole || isAmount(own)) return false;
    const countsRows = rows > 20 && own.distinct === own.known && own.most - own.least < 1.1 * own.known;
    return has(CODES, own) > 0 || countsRows || (own.distinct <= 5 && repeats(own));
  };

  const numbers = columns.filter((own) => own.kind === "number" && !isCode(own));
  const measureScore = (own: Sampled) =>
    (isAmount(own) ? 4 + 4 * has(TAKINGS, own) : 5 * has(PRICES, own)) + Math.min(own.entropy, 3) - (own.entropy < 1.5 ? 4 : 0);
  const labels = columns.filter(
    (own) => own.kind !== "time" && !numbers.includes(own) && !has(PERSONAL, own) && own.length <= 60,
  );
  const splits = (own: Sampled) => repeats(own) && own.entropy >= 0.3;
  // In a table of nothing but numbers, a grade from 1 to 10 is the best that there is to group by.
  const grades = numbers.filter((own) => own.isWhole && own.distinct <= MOST_FILTER_VALUES);
  const groups = (labels.some(splits) ? labels : grades).filter(splits);
  const categoryScore = (own: Sampled) =>
    2 * Number(own.kind === "text") + 2 * has(MAIN_CATEGORIES, own) + Math.min(own.entropy, 2);
  const times = columns.filter(({ kind }) => kind === "time");
  const year = columns.find((own) => own.kind === "number" && isYear(own))?.name;
  const namesOf = (chosen: Sampled[]) => best(chosen, categoryScore).map(({ name }) => name);
  return {
    rows,
    time: best(times, (own) => -has(SIDE_TIMES, own))[0]?.name,
    year,
    measures: best(numbers.filter((own) => !groups.includes(own)), measureScore).map((own) => ({
      column: own.name,
      aggregate: isAmount(own) ? "sum" : "mean",
      isSpread: own.distinct > MOST_FILTER_VALUES && rows >= 50,
    })),
    categories: namesOf(groups.filter(({ distinct }) => distinct <= MOST_FILTER_VALUES)),
    rankings: namesOf(
      groups.filter((own) => own.distinct > MOST_FILTER_VALUES && own.distinct <= 300 && own.name !== year),
    ),
    label: labels.find((own) => own.kind === "text" && own.distinct === rows && rows <= 300)?.name,
  };
}
