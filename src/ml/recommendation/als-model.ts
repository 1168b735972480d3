import { makeVector, tableFromIPC } from "apache-arrow";
import * as v from "valibot";
import type { Factorization } from "../../compute/recommend/als.ts";
import { requireCount } from "../../core/options.ts";
import { arrayOf, DOUBLE, INT, STRING, type SqlType } from "../../data/types.ts";
import { noted } from "../../frame/boundary.ts";
import { mapBatches } from "../../frame/callbacks.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import { alias, call, cast, columnAt, columnNamed } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { withNullable } from "../../frame/rules.ts";
import type { Run } from "../../frame/run.ts";
import { withoutNullRows } from "../coded-lists.ts";
import { findField, requireField, requireFree } from "../columns.ts";
import { FittedModel } from "../feature/fitted-model.ts";
import { evenStarts, lazyTable, listData, numberData, structData } from "../list-columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { bestFor, factorsFrom, factorTable, FLOAT, predictRating, subsetOf } from "./factors.ts";
import { checkedIds, explainIds, LEAST_ID, MOST_ID, requireIds } from "./ids.ts";

export interface ALSModelParams {
  /** The user's id, a whole number. Default: `"user"`. */
  userCol: string;
  /** The item's id, a whole number. Default: `"item"`. */
  itemCol: string;
  /** The column to add. Default: `"prediction"`. */
  predictionCol: string;
  /** What `transform` does with a user or an item that the fit did not see: predict NaN, or drop the row. Default: `"nan"`. */
  coldStartStrategy: "nan" | "drop";
  /** Kept for Spark, with no effect here. */
  blockSize: number;
}

/** @internal */
export const ON_A_CLUSTER = "tunes a cluster, and has no effect here";

/** @internal */
export const MODEL_KIND = kindOf<ALSModelParams>("recommendation.ALS", {
  userCol: { ...param.column("user"), meaning: "the user's id, a whole number" },
  itemCol: { ...param.column("item"), meaning: "the item's id, a whole number" },
  predictionCol: param.column("prediction"),
  coldStartStrategy: {
    ...param.choice("nan", "drop"),
    meaning: "whether a user or an item that the fit did not see gets NaN, or its row is dropped",
  },
  blockSize: { ...param.count(4096, 1), meaning: ON_A_CLUSTER },
});

/** @internal */
export function requirePairs(fields: readonly Field[], params: ALSModelParams, stage: string): void {
  for (const role of ["userCol", "itemCol"] as const) requireIds(fields, params[role], `${stage}'s ${role}`);
  requireFree(fields, params.predictionCol, stage);
}

type Side = "users" | "items";

/** Factors for each user and each item. `transform` predicts a pair's rating as the dot product of their factors. */
export class ALSModel extends modelClass(
  // Python reads the parameters of the fit, as `_java_obj.parent()` gives them in PySpark.
  FittedModel<ALSModelParams, Factorization & { fittedWith?: object }>,
  MODEL_KIND,
) {
  /** How many factors each user and each item has. */
  readonly rank: number = this.learned.rank;
  private readonly tables = {
    userFactors: factorTable(this.learned.users, this.rank),
    itemFactors: factorTable(this.learned.items, this.rank),
  };

  /** A row for each user: `id`, and its factors as the array `features`. */
  get userFactors(): DataFrame {
    return noted(this, "userFactors", [], new DataFrame(this.tables.userFactors), { isProperty: true });
  }

  /** A row for each item: `id`, and its factors as the array `features`. */
  get itemFactors(): DataFrame {
    return noted(this, "itemFactors", [], new DataFrame(this.tables.itemFactors), { isProperty: true });
  }

  /** A row for each user, with the array `recommendations`: the best items with their `rating`, those already rated included. */
  recommendForAllUsers(numItems: number): DataFrame {
    return noted(this, "recommendForAllUsers", [numItems], this.recommend("users", numItems));
  }

  /** A row for each item, with the array `recommendations`: the users who would like it best, with their `rating`. */
  recommendForAllItems(numUsers: number): DataFrame {
    return noted(this, "recommendForAllItems", [numUsers], this.recommend("items", numUsers));
  }

  /** `recommendForAllUsers` for the users in a DataFrame's user column. Those that the fit did not see are left out. */
  recommendForUserSubset(dataset: DataFrame, numItems: number): DataFrame {
    const frame = this.recommend("users", numItems, planOf(dataset, "recommendForUserSubset"));
    return noted(this, "recommendForUserSubset", [dataset, numItems], frame);
  }

  /** `recommendForAllItems` for the items in a DataFrame's item column. Those that the fit did not see are left out. */
  recommendForItemSubset(dataset: DataFrame, numUsers: number): DataFrame {
    const frame = this.recommend("items", numUsers, planOf(dataset, "recommendForItemSubset"));
    return noted(this, "recommendForItemSubset", [dataset, numUsers], frame);
  }

  /** @internal */
  override get shownFacts(): object {
    return { rank: this.rank };
  }

  /** @internal */
  override rowOperations({
    userCol,
    itemCol,
    predictionCol,
    coldStartStrategy,
  }: ALSModelParams): Operation[] {
    const checked = (id: R.Input) => {
      const fits = R.and(R.equal(id, R.trunc(id)), R.equal(id, R.clamp(id, LEAST_ID, MOST_ID)));
      return R.check(id, R.not(fits), id, { explain: (example, rows) => explainIds(id.name, example, rows) });
    };
    const predict = (user: number, item: number) => predictRating(this.learned, user, item);
    const compute = (...ids: R.Input[]) => {
      const rating = R.script(ids.map(checked), predict);
      if (coldStartStrategy === "nan") return rating;
      return R.check(rating, R.isMissing(rating), rating, { drops: true, explain: String });
    };
    const inputs = [userCol, itemCol].map((name) => ({ name, type: "number" as const }));
    return [{ inputs, outputs: [predictionCol], compute }];
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: ALSModelParams): Plan {
    requirePairs(fields, params, this.name);
    const rating = columnAt(fields.length);
    // As in Spark, the ids come out as integers.
    const ids = [params.userCol, params.itemCol].map((name) => findField(fields, name)!.name);
    const scored = mapBatches({
      input: { kind: "withColumns", input, columns: ids.map((name) => ({ name, value: checkedIds(name) })) },
      args: ids.map(columnNamed),
      outputs: [{ name: "__rating", type: FLOAT }],
      compute: async (ipc) => {
        const table = tableFromIPC(ipc);
        const [users, items] = [0, 1].map((at) => table.getChildAt(at)!.toArray() as Int32Array);
        const ratings = new Float32Array(table.numRows);
        for (let row = 0; row < ratings.length; row++)
          ratings[row] = predictRating(this.learned, users[row], items[row]);
        return [makeVector(ratings)];
      },
    });
    const condition = call("not", call("isnan", rating));
    return select(
      params.coldStartStrategy === "drop" ? { kind: "filter", input: scored, condition } : scored,
      [...fields.map((_, at) => columnAt(at)), alias(withNullable(rating, false), params.predictionCol)],
    );
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this, this.given, { rank: this.rank });
    for (const [folder, plan] of Object.entries(this.tables)) await writer.frame(folder, plan);
  }

  private recommend(side: Side, count: number, subset?: Plan): DataFrame {
    const [{ rank, learned }, { userCol, itemCol }] = [this, this.params];
    const [own, other] = side === "users" ? [userCol, itemCol] : [itemCol, userCol];
    requireCount(count, side === "users" ? "numItems" : "numUsers", 1);
    const members = [
      { name: other, type: INT },
      { name: "rating", type: FLOAT },
    ];
    const entry: SqlType = { kind: "struct", fields: members };
    const columns = [
      { name: own, type: INT, nullable: false },
      { name: "recommendations", type: arrayOf(entry) },
    ];
    const make = async (run: Run) => {
      const role = `${this.name}'s ${side === "users" ? "userCol" : "itemCol"}`;
      const rows = subset
        ? subsetOf(learned[side], rank, await idsIn(subset, own, role, run))
        : learned[side];
      const candidates = learned[side === "users" ? "items" : "users"];
      const { ids, scores, size } = await bestFor(rows, candidates, rank, count, run);
      const entries = structData([ids, scores].map((values, at) => [members[at].name, numberData(values)]));
      return [numberData(rows.ids), listData(entries, evenStarts(rows.ids.length, size))];
    };
    return new DataFrame(lazyTable(columns, make, subset ? undefined : learned[side].ids.length));
  }
}

/** As in Spark's join, an id that is null or no whole number matches nobody, and digits in text do match. */
async function idsIn(input: Plan, column: string, role: string, run: Run): Promise<Float64Array> {
  const { fields } = await run.analyze(input);
  if (requireField(fields, column, role).type.kind !== STRING.kind) requireIds(fields, column, role);
  const ids = withoutNullRows(select(input, [alias(cast(columnNamed(column), DOUBLE), "id")]), "id");
  const { sql } = await run.select(ids);
  return (await run.queries.table(`SELECT DISTINCT a0 FROM (${sql})`)).getChildAt(0)!.toArray();
}

const SavedFactors = v.object({ id: v.number(), features: v.array(v.number()) });

registerModel(ALSModel, async (reader) => {
  const { rank } = reader.facts(v.object({ rank: v.pipe(v.number(), v.integer(), v.minValue(1)) }));
  const users = factorsFrom(await reader.table("userFactors", SavedFactors), rank);
  const items = factorsFrom(await reader.table("itemFactors", SavedFactors), rank);
  reader.require(users !== undefined && items !== undefined, "its factors are incomplete");
  return [0, { rank, users: users!, items: items! }];
});
