import { arrayOf, STRING, typeName } from "../../data/types.ts";
import { noted } from "../../frame/boundary.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { definePlan } from "../../frame/rules.ts";
import type { Run } from "../../frame/run.ts";
import { runInPool } from "../arrays-in-pool.ts";
import { readLists, recast, withoutNullRows } from "../coded-lists.ts";
import { unsuitable } from "../columns.ts";
import { lazyTable, listData, numberData, textData } from "../list-columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Saveable } from "../saveable.ts";
import { stageClass } from "../stage-class.ts";
import { FEWER_PATTERNS, FREQ, requireArrays } from "./item-columns.ts";

export interface PrefixSpanParams {
  /** Each sequence, as an array of sets, each of which is an array of items. Default: `"sequence"`. */
  sequenceCol: string;
  /** The least share of the sequences that must hold a pattern. Default: 0.1. */
  minSupport: number;
  /** The most items in a pattern. Default: 10. */
  maxPatternLength: number;
  /** Kept for Spark, with no effect here. */
  maxLocalProjDBSize: number;
}

const KIND = kindOf<PrefixSpanParams>("fpm.PrefixSpan", {
  sequenceCol: { ...param.column("sequence"), meaning: "each sequence, as an array of arrays of items" },
  minSupport: {
    ...param.number(0.1, 1),
    meaning: "the least share of the sequences that must hold a pattern",
  },
  maxPatternLength: { ...param.count(10, 1), meaning: "the most items in a pattern" },
  maxLocalProjDBSize: {
    ...param.between(32_000_000, 1, Number.MAX_SAFE_INTEGER),
    meaning: "tunes a cluster, and has no effect here",
  },
});

const WAY =
  'A sequence is an array of sets, each an array of the items that came together. Gather the sets in order with collect_list, or give each item its own with expr("transform(items, x -> array(x))").';

async function patternColumns(input: Plan, params: PrefixSpanParams, run: Run) {
  const texts = recast([columnNamed(params.sequenceCol)], arrayOf(arrayOf(STRING)));
  const { names, ...lists } = await readLists(
    withoutNullRows(input, params.sequenceCol),
    texts,
    "PrefixSpan",
    run,
  );
  const settings = { ...params, ...lists, itemCount: names.length };
  const { sequences, starts, items, counts } = await runInPool(
    "findSequences",
    run,
    settings,
    Object.values(lists),
  );
  return [listData(listData(textData(names, items, FEWER_PATTERNS), starts), sequences), numberData(counts)];
}

const frequentPatterns = definePlan("frequentPatterns", (input, fields, params: PrefixSpanParams) => {
  const type = requireArrays(fields, params.sequenceCol, "PrefixSpan's sequenceCol", WAY);
  if (type.element.kind !== "array")
    throw unsuitable(
      `PrefixSpan needs arrays of arrays, but "${params.sequenceCol}" is ${typeName(type)}. ${WAY}`,
    );
  const columns = [{ name: "sequence", type, nullable: false }, FREQ];
  return lazyTable(columns, (run) => patternColumns(input, params, run));
});

/**
 * Finds what often happens in the same order, such as "a phone, and later a case and a charger together".
 * @example
 * const visits = [[["phone"], ["case", "charger"]], [["phone"], ["tea"], ["case"]], [["case"], ["phone"]]];
 * const frame = spark.createDataFrame(visits.map((sequence) => ({ sequence })));
 * await new PrefixSpan({ minSupport: 0.5 }).findFrequentSequentialPatterns(frame).show();
 */
export class PrefixSpan extends stageClass(Saveable<PrefixSpanParams>, KIND) {
  /** A row for each frequent pattern: its `sequence`, and in how many rows it is, as `freq`. Other sets may come between its own. */
  findFrequentSequentialPatterns(dataset: DataFrame): DataFrame {
    const name = "findFrequentSequentialPatterns";
    const plan = frequentPatterns(planOf(dataset, name), this.params);
    return noted(this, name, [dataset], new DataFrame(plan));
  }
}

registerStage(PrefixSpan);
