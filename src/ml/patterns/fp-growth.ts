import { makeVector, tableFromIPC, type Data } from "apache-arrow";
import * as v from "valibot";
import type { Rules } from "../../compute/patterns/rules.ts";
import type { Patterns } from "../../compute/patterns/search.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import { arrayOf, DOUBLE, INT, isInteger, STRING, typeName } from "../../data/types.ts";
import { noted } from "../../frame/boundary.ts";
import { mapBatches } from "../../frame/callbacks.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { alias, cast, columnAt, columnNamed } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { valueReader } from "../../frame/results/read-values.ts";
import type { Run } from "../../frame/run.ts";
import { runInPool } from "../arrays-in-pool.ts";
import { readLists, recast, textsOf, withoutNullRows, type CodedLists } from "../coded-lists.ts";
import { checkedColumn, FINITE, noRows, requireFree, unsuitable } from "../columns.ts";
import { FittedModel } from "../feature/fitted-model.ts";
import { lazyTable, listData, numberData, textData } from "../list-columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import type { Operation } from "../row/operation.ts";
import { stageClass } from "../stage-class.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { FEWER_PATTERNS, FREQ, requireArrays, type ArrayType } from "./item-columns.ts";
import { RuleTree } from "./rule-tree.ts";

export interface FPGrowthParams {
  /** Each basket, as an array with no item twice. Default: `"items"`. */
  itemsCol: string;
  /** The least share of the baskets that must hold an itemset. Default: 0.3. */
  minSupport: number;
  /** The least share of the baskets with a rule's antecedent that must hold its consequent too. Default: 0.8. */
  minConfidence: number;
  /** The column to add. Default: `"prediction"`. */
  predictionCol: string;
  /** Kept for Spark, with no effect here. */
  numPartitions?: number;
}

const KIND = kindOf<FPGrowthParams>("fpm.FPGrowth", {
  itemsCol: { ...param.column("items"), meaning: "each basket, as an array with no item twice" },
  minSupport: {
    ...param.number(0.3, 1),
    meaning: "the least share of the baskets that must hold an itemset",
  },
  minConfidence: {
    ...param.number(0.8, 1),
    meaning: "the least share of the baskets with a rule's antecedent that must hold its consequent too",
  },
  predictionCol: { ...param.column("prediction"), meaning: "the items that the rules add to a basket" },
  numPartitions: {
    ...param.count(1, 1),
    default: undefined,
    meaning: "tunes a cluster, and has no effect here",
  },
});

interface Itemsets {
  itemsets: Patterns;
  /** The text of each item, and the type of a basket. */
  names: readonly (string | null)[];
  type: ArrayType;
  baskets: number;
}

function requireBaskets(fields: readonly Field[], params: FPGrowthParams, stage: string): ArrayType {
  const way =
    "Gather each basket's items with groupBy and collect_set, or split a text and use array_distinct.";
  const type = requireArrays(fields, params.itemsCol, `${stage}'s itemsCol`, way);
  requireFree(fields, params.predictionCol, stage);
  return type;
}

function requireDistinct({ starts, items, names }: CodedLists, column: string): void {
  const seenIn = new Int32Array(names.length);
  let [baskets, example] = [0, -1];
  for (let next = 1; next < starts.length; next++) {
    let repeated = -1;
    for (let at = starts[next - 1]; at < starts[next]; at++) {
      if (seenIn[items[at]] === next) repeated = items[at];
      seenIn[items[at]] = next;
    }
    if (repeated >= 0 && baskets++ === 0) example = repeated;
  }
  if (baskets === 0) return;
  throw new KindlingError(
    `A basket is a set, so FPGrowth takes each item once, but "${column}" repeats one, such as ${JSON.stringify(names[example])}, in ${countOf(baskets, "row")}. ` +
      `Gather the items with collect_set in place of collect_list, or remove the repeats with array_distinct.`,
    { kind: "execution" },
  );
}

/**
 * Finds the sets of items that many baskets hold, and from them rules such as "who buys these also buys that".
 * @example
 * const baskets = [["tea", "milk"], ["tea", "milk", "jam"], ["tea", "jam"], ["rye"]];
 * const frame = spark.createDataFrame(baskets.map((items) => ({ items })));
 * const model = await new FPGrowth({ minSupport: 0.5, minConfidence: 0.6 }).fit(frame);
 * await model.associationRules.show();
 */
export class FPGrowth extends stageClass(Estimator<FPGrowthModel, FPGrowthParams>, KIND) {
  /** @internal */
  outputs(fields: readonly Field[], params: FPGrowthParams): Outlined[] {
    return [{ name: params.predictionCol, type: requireBaskets(fields, params, this.name) }];
  }

  /** @internal */
  async learn(fitting: Fitting<FPGrowthParams>): Promise<FPGrowthModel> {
    const { data, fields, params, run, stage } = fitting;
    const { itemsCol, minSupport } = params;
    const lists = await readLists(withoutNullRows(data.plan, itemsCol), textsOf(itemsCol), stage, run);
    const [{ starts, items, names }, baskets] = [lists, lists.starts.length - 1];
    if (baskets === 0) throw noRows(stage);
    requireDistinct(lists, itemsCol);
    const settings = { starts, items, itemCount: names.length, minSupport };
    const itemsets = await runInPool("findItemsets", run, settings, [starts, items]);
    const type = requireBaskets(fields, params, stage);
    return new FPGrowthModel(this.originOf(fitting), { itemsets, names, type, baskets });
  }
}

/** Frequent itemsets and their rules. `transform` adds the items that the rules suggest for each basket, the surest first. */
export class FPGrowthModel extends modelClass(FittedModel<FPGrowthParams, Itemsets>, KIND) {
  private readonly table = lazyTable(
    [{ name: "items", type: this.learned.type, nullable: false }, FREQ],
    () => {
      const { itemsets, names } = this.learned;
      return [
        listData(textData(names, itemsets.items, FEWER_PATTERNS), itemsets.starts),
        numberData(itemsets.counts),
      ];
    },
    this.learned.itemsets.counts.length,
  );
  /** What has been worked out for the latest `minConfidence`. The model's copies share it. */
  private readonly latest: {
    known?: { minConfidence: number; table: Plan; rules?: Rules; tree?: RuleTree };
  } = {};

  /** A row for each frequent set: its `items`, and in how many baskets it is, as `freq`. */
  get freqItemsets(): DataFrame {
    return noted(this, "freqItemsets", [], new DataFrame(this.table), { isProperty: true });
  }

  /** A row for each rule: `antecedent`, a `consequent` of one item, `confidence`, `lift` and `support`. */
  get associationRules(): DataFrame {
    const frame = new DataFrame(this.knownAt(this.params.minConfidence).table);
    return noted(this, "associationRules", [], frame, { isProperty: true });
  }

  /** @internal */
  override get shownFacts(): object {
    return { numTrainingRecords: this.learned.baskets };
  }

  /** @internal Only the engine can read items of any type, so the operation has no `compute`. */
  override rowOperations({ itemsCol, predictionCol }: FPGrowthParams): Operation[] {
    return [{ inputs: [{ name: itemsCol, type: "words" }], outputs: [predictionCol] }];
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: FPGrowthParams): Plan {
    const [type, { element }] = [requireBaskets(fields, params, this.name), this.learned.type];
    const isAlike = typeName(type.element) === typeName(element) || [type.element, element].every(isInteger);
    if (!isAlike && type.element.kind !== "void") {
      throw unsuitable(
        `The model's items are ${typeName(element)}, but "${params.itemsCol}" is ${typeName(type)}. Cast it to ${typeName(this.learned.type)}.`,
      );
    }
    const predicted = mapBatches({
      input,
      args: [textsOf(params.itemsCol)],
      outputs: [{ name: "__suggested", type: arrayOf(STRING) }],
      compute: async (ipc, run) => [makeVector(await this.predict(ipc, params.minConfidence, run))],
    });
    const suggested = recast([columnAt(fields.length)], isAlike ? type : this.learned.type);
    return select(predicted, [
      ...fields.map((_, at) => columnAt(at)),
      alias(suggested, params.predictionCol),
    ]);
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this, this.given, this.shownFacts);
    return writer.frame("data", this.table);
  }

  private knownAt(minConfidence: number) {
    if (this.latest.known?.minConfidence !== minConfidence) {
      const { type } = this.learned;
      const columns = [
        ...["antecedent", "consequent"].map((name) => ({ name, type, nullable: false })),
        ...["confidence", "lift", "support"].map((name) => ({
          name,
          type: DOUBLE,
          nullable: name === "lift",
        })),
      ];
      const make = async (run: Run) => ruleColumns(this.learned, await this.rules(minConfidence, run));
      this.latest.known = { minConfidence, table: lazyTable(columns, make) };
    }
    return this.latest.known;
  }

  private async rules(minConfidence: number, run: Run): Promise<Rules> {
    const known = this.knownAt(minConfidence);
    return (known.rules ??= await runInPool("findRules", run, { ...this.learned.itemsets, minConfidence }));
  }

  private async predict(ipc: Uint8Array, minConfidence: number, run: Run): Promise<Data> {
    const [{ itemsets, names }, rules] = [this.learned, await this.rules(minConfidence, run)];
    const tree = (this.knownAt(minConfidence).tree ??= new RuleTree(itemsets, rules, names.length));
    const codes = new Map(names.map((name, code) => [name, code]));
    const [starts, suggested] = [[0], [] as number[]];
    for (const { data, numRows } of tableFromIPC(ipc).batches.filter((batch) => batch.numRows > 0)) {
      const read = valueReader(data.children[0], arrayOf(STRING));
      for (let row = 0; row < numRows; row++) {
        const basket = new Set((read(row) as string[] | null)?.flatMap((name) => codes.get(name) ?? []));
        for (const item of tree.predict(basket)) suggested.push(item);
        starts.push(suggested.length);
        if (row % 64 === 0) await run.yieldToEvents();
      }
    }
    return listData(textData(names, Int32Array.from(suggested), FEWER_PATTERNS), Int32Array.from(starts));
  }
}

function ruleColumns(
  { itemsets: { starts, items, counts }, names, baskets }: Itemsets,
  rules: Rules,
): Data[] {
  const length = rules.length / 3;
  const listed = (side: number) => {
    const own = new Int32Array(length + 1);
    for (let rule = 0; rule < length; rule++)
      own[rule + 1] = own[rule] + starts[rules[3 * rule + side] + 1] - starts[rules[3 * rule + side]];
    const codes = new Int32Array(own[length]);
    for (let rule = 0; rule < length; rule++)
      for (let at = own[rule], from = starts[rules[3 * rule + side]]; at < own[rule + 1]; at++)
        codes[at] = items[from++];
    return listData(textData(names, codes, "Raise minConfidence or minSupport."), own);
  };
  const countsOf = (side: number) =>
    new Float64Array(length).map((_, rule) => counts[rules[3 * rule + side]]);
  const [antecedents, consequents, wholes] = [0, 1, 2].map(countsOf);
  const confidence = wholes.map((count, rule) => count / antecedents[rule]);
  const lift = confidence.map((own, rule) => own / (consequents[rule] / baskets));
  return [
    listed(0),
    listed(1),
    ...[confidence, lift, wholes.map((count) => count / baskets)].map(numberData),
  ];
}

async function readItemsets(saved: Plan, run: Run): Promise<Omit<Itemsets, "baskets">> {
  const type = requireArrays((await run.analyze(saved)).fields, "items", "A saved FPGrowthModel's data", "");
  const { names, starts, items } = await readLists(saved, textsOf("items"), "FPGrowthModel", run);
  const { sql } = await run.select(select(saved, [cast(checkedColumn(columnNamed("freq"), FINITE), INT)]));
  const counts = Int32Array.from((await run.queries.table(sql)).getChildAt(0)!.toArray());
  return { itemsets: { starts, items, counts }, names, type };
}

/** What an app loads. It has no engine to read the itemsets with, and refuses to run the model. */
const UNREAD = {
  itemsets: { starts: new Int32Array(1), items: new Int32Array(0), counts: new Int32Array(0) },
  names: [],
  type: arrayOf(STRING),
};

registerPair(FPGrowth, FPGrowthModel, async (reader) => {
  const { numTrainingRecords } = reader.facts(v.object({ numTrainingRecords: v.number() }));
  return [0, { ...((await reader.frame("data", readItemsets)) ?? UNREAD), baskets: numTrainingRecords }];
});
