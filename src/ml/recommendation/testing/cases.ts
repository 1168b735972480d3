// Kindling's side of the cases that scripts/spark/record_recommend.py records.
import * as kindling from "../../../api/index.ts";
import { readJson } from "../../../api/testing/records.ts";
import { expectAlike, plain } from "../../testing/plain.ts";

export const CASES = "src/ml/recommendation/fixtures/cases.json";
export const { tables, fits } = readJson(CASES);

export const table = (name: string) => kindling.spark.sql(tables[name]);

export async function fitted(name: string) {
  const [stage, params, learned] = fits[name];
  return new kindling.Pipeline({ stages: [new (Reflect.get(kindling, stage))(params)] }).fit(
    await table(learned),
  );
}

/** A set of items has no order, so it is written as its sorted texts. */
export async function described(frame: kindling.DataFrame) {
  const names = await frame.columns();
  const texts = (items: string) => `array_sort(transform(${items}, item -> string(item)))`;
  const sets = ["items", "antecedent", "consequent", ...(names.includes("items") ? ["prediction"] : [])];
  const valueOf = (name: string) =>
    name === "sequence"
      ? `transform(sequence, own -> ${texts("own")})`
      : sets.includes(name)
        ? texts(name)
        : name;
  const rows = frame.selectExpr(...names.map((name) => `${valueOf(name)} AS ${name}`));
  const keys = names.slice(0, 2).filter((name) => name !== "vector");
  return {
    schema: (await frame.schema()).treeString(),
    rows: plain(
      await rows
        .orderBy(...keys)
        .limit(200)
        .collect(),
    ),
  };
}

export async function tablesOf(model, name: string) {
  let rows = await table(fits[name][3]);
  let own: kindling.DataFrame[];
  if (model instanceof kindling.FPGrowthModel) own = [model.freqItemsets, model.associationRules];
  else if (model instanceof kindling.Word2VecModel)
    [own, rows] = [[model.getVectors(), model.findSynonyms("w5", 4)], rows.limit(3)];
  else {
    own = [model.userFactors, model.itemFactors];
    // At rank 1 a random start is all ties.
    if (model.rank > 1) {
      own.push(model.recommendForAllUsers(2), model.recommendForAllItems(1));
      own.push(model.recommendForUserSubset(rows, 99), model.recommendForItemSubset(rows, 2));
    }
  }
  const found = [];
  for (const frame of [model.transform(rows), ...own]) found.push(await described(frame));
  return found;
}

/** Factors and word vectors are floats, whose sums Spark may take in another order. */
export function expectSameTables(ours, theirs, name: string): void {
  const tolerance = fits[name]?.[0] === "ALS" || fits[name]?.[0] === "Word2Vec" ? 1e-5 : 1e-14;
  const listed = (all) => all.map(({ schema, rows }) => [schema.trim(), rows]);
  expectAlike(listed(ours), listed(theirs), tolerance, tolerance, name);
}
