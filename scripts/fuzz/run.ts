// The long round: `npm run test:fuzz -- [PARSER…] [--from SEED] [--count SEEDS] [--extremes PATTERN] [--verbose]`.
// `sql --from 17 --count 1` tries one seed again, and `sql --count 0 --extremes brackets` some extreme inputs.
import { parseArgs } from "node:util";
import { describe, fuzz } from "./fuzz.ts";

/** Together they take about six minutes. */
const SEEDS: Record<string, number> = {
  sql: 6000,
  csv: 800,
  workbook: 1200,
  delta: 600,
  notebook: 10_000,
  parquet: 2000,
  report: 600,
  json: 600,
  libsvm: 300,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    from: { type: "string", default: "0" },
    count: { type: "string" },
    extremes: { type: "string" },
    seconds: { type: "string", default: "10" },
    verbose: { type: "boolean" },
  },
});
const parsers = positionals.length > 0 ? positionals : Object.keys(SEEDS);
if (parsers.some((parser) => !(parser in SEEDS)))
  throw new Error(`The parsers are ${Object.keys(SEEDS).join(", ")}.`);

const totals = Object.fromEntries(
  parsers.map((parser) => [parser, { result: 0, refusal: 0, fault: 0, seconds: 0 }]),
);
for await (const attempt of fuzz({
  seeds: Object.fromEntries(parsers.map((parser) => [parser, Number(values.count ?? SEEDS[parser])])),
  firstSeed: Number(values.from),
  extremes: values.extremes ?? (values.count ? undefined : ""),
  seconds: Number(values.seconds),
  megabytes: 1024,
})) {
  const { parser, outcome, seconds = 0 } = attempt;
  totals[parser][outcome]++;
  totals[parser].seconds += seconds;
  if (outcome === "fault" || values.verbose)
    console.log(`${outcome} (${seconds.toFixed(2)} s) in ${describe(attempt)}`);
}
console.table(totals);
process.exitCode = Object.values(totals).some(({ fault }) => fault > 0) ? 1 : 0;
