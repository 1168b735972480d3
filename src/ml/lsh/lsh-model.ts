// Locality-sensitive hashing: rows that are near each other are likely to share a hash, so only those are compared.
import { requireText, requireThat } from "../../core/options.ts";
import { nullOf } from "../../data/sql-text.ts";
import { arrayOf, DOUBLE } from "../../data/types.ts";
import { vectorSize, type VectorType } from "../../data/vector-type.ts";
import { noted } from "../../frame/boundary.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import {
  alias,
  allOf,
  call,
  columnAt,
  columnNamed,
  literal,
  sortOrder,
  type Expr,
} from "../../frame/expr/expression.ts";
import { mapList } from "../../frame/expr/lambdas.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import { denseListSql } from "../../frame/expr/vector-key.ts";
import { handleOf, targetOf, type Handle } from "../../frame/handle.ts";
import { vectorTypeOf } from "../../frame/io/infer-type.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { defineExpr, definePlan, resolved, withNullable } from "../../frame/rules.ts";
import { DenseVector, SparseVector, type Vector } from "../../frame/vector.ts";
import { findField, requireFree, requireVector } from "../columns.ts";
import { COLUMN_SPECS, oneColumn, outlinesOf, type ColumnParams } from "../feature/column-pairs.ts";
import { FittedModel } from "../feature/fitted-model.ts";
import { isSized, type Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import { evaluator } from "../row/evaluate.ts";
import { resultsOf } from "../row/operation.ts";
import { RowVector } from "../row/row-vector.ts";
import { withOperations } from "../row/to-plan.ts";
import { Estimator, type Fitting, type Transformer } from "../stage.ts";
import { doubleList, measureNamed, type MeasureName } from "./distances.ts";

export interface LSHModelParams extends ColumnParams {
  /** How many hashes each row gets. More of them miss fewer neighbours, and compare more rows. Default: 1. */
  numHashTables: number;
}

export interface LSHSeed {
  /** Where the random numbers start. A seed gives the hashes that it gives in Spark. */
  seed: number;
}

/** @internal */
export const LSH_SPECS: ParamSpecs<LSHModelParams> = {
  ...COLUMN_SPECS,
  numHashTables: { ...param.count(1, 1), meaning: "how many hashes each row gets" },
};

/** Spark gives each hash as a vector of one value. */
const HASHES = arrayOf(vectorTypeOf(1, "dense"));
/** The working column with a row's hashes, as an array of numbers. */
const FLAT = "__hashes";

/** An estimator that draws hash functions for the size of its vectors. */
export abstract class LSH<Model extends Transformer, P extends LSHModelParams & LSHSeed> extends Estimator<
  Model,
  P
> {
  /** @internal */
  outputs(fields: readonly Field[], params: P): Outlined[] {
    return outlinesOf(oneColumn(params, this.name, { type: "vector" }), fields, this.name, { type: HASHES });
  }

  /** @internal */
  sizeIn({ fields, params }: Fitting<P>): number {
    return vectorSize(requireVector(fields, params.inputCol!, "inputCol").parts);
  }

  /** @internal Spark's models have no seed, and refuse to load one. */
  override originOf(fitting: Fitting<P>) {
    const { seed: _, ...given } = fitting.given;
    return { ...super.originOf(fitting), given: given as Partial<P> };
  }
}

const flattened = defineExpr("lshFlattened", ([{ sql, type }]) => ({
  sql: isSized(type as VectorType) ? denseListSql(sql, type as VectorType) : nullOf(arrayOf(DOUBLE)),
  type: arrayOf(DOUBLE),
  name: "",
}));
const asVectors = defineExpr("lshHashes", ([{ sql }]) => ({
  sql: mapList(sql, (hash) => `{p0: ${hash}}`),
  type: HASHES,
  name: "",
}));

/** The first table, from 0, in which two rows have the same hash. It is null where there is none. */
const firstShared = defineExpr("lshFirstShared", ([a, b]) => ({
  sql: `(list_position(${mapList(a.sql, (hash, at) => `${hash} = (${b.sql})[${at}]`)}, true) - 1)::DOUBLE`,
  type: DOUBLE,
  name: "",
}));
const inForm = defineExpr("lshForm", ([{ sql, type }], _scope, name: MeasureName) => {
  const { ofColumn, form } = measureNamed(name);
  return { sql: ofColumn(sql, type as VectorType), type: form, name: "" };
});
const distance = defineExpr("lshDistance", ([a, b], _scope, name: MeasureName) => ({
  sql: `(${measureNamed(name).between(a.sql, b.sql)})`,
  type: DOUBLE,
  name: "",
  nullable: false,
}));

type Model = Handle<LSHModel<LSHModelParams, object>>;

const filter = (input: Plan, condition: Expr): Plan => ({ kind: "filter", input, condition });
const withColumn = (input: Plan, name: string, value: Expr): Plan => ({
  kind: "withColumns",
  input,
  columns: [{ name, value }],
});

/** The rows with `FLAT` after their columns, and the columns to give back. They gain the hashes unless they have them. */
function hashed(
  input: Plan,
  fields: readonly Field[],
  model: LSHModel<LSHModelParams, object>,
  params: LSHModelParams,
) {
  const vectors = withOperations(
    input,
    fields,
    model.rowOperations({ ...params, outputCol: FLAT })!,
    model.name,
  );
  const added = findField(fields, params.outputCol)
    ? []
    : [alias(asVectors([columnNamed(FLAT)]), params.outputCol)];
  return {
    rows: withColumn(vectors, FLAT, flattened([columnNamed(FLAT)])),
    columns: [...fields.map((_, at) => columnAt(at)), ...added],
  };
}

interface Search {
  /** SQL for the key's hashes, and for the key in its measure's form. */
  hashes: string;
  key: string;
  count: number;
  distCol: string;
}

const nearest = definePlan(
  "lshNearest",
  (input, fields, handle: Model, params: LSHModelParams, search: Search) => {
    const model = targetOf(handle);
    const { rows, columns } = hashed(input, fields, model, params);
    const hashes = resolved({ sql: search.hashes, type: arrayOf(DOUBLE), name: "" });
    const key = resolved({ sql: search.key, type: measureNamed(model.measure).form, name: "" });
    const candidates = filter(rows, call("isnotnull", firstShared([columnNamed(FLAT), hashes])));
    const formed = select(candidates, [
      ...columns,
      alias(inForm([columnNamed(params.inputCol!)], model.measure), FLAT),
    ]);
    const measured = withColumn(formed, search.distCol, distance([columnNamed(FLAT), key], model.measure));
    const sorted: Plan = {
      kind: "sort",
      input: { kind: "drop", input: measured, names: [FLAT] },
      orders: [sortOrder(columnNamed(search.distCol))],
    };
    return { kind: "limit", input: sorted, count: search.count, offset: 0 };
  },
);

/** One side of a join: each distinct row as the struct `name`, once for each of its hashes. */
const joinSide = definePlan(
  "lshJoinSide",
  (input, fields, handle: Model, params: LSHModelParams, name: string, movesInput: boolean) => {
    const model = targetOf(handle);
    const { rows, columns } = hashed({ kind: "distinct", input }, fields, model, params);
    const inputAt = fields.findIndex((field) => sameName(field.name, params.inputCol!));
    if (movesInput) columns.splice(fields.length - 1, 0, ...columns.splice(inputAt, 1));
    const packed = select(rows, [
      alias(withNullable(call("struct", ...columns), false), name),
      alias(inForm([columnAt(inputAt)], model.measure), `${name}_form`),
      alias(columnNamed(FLAT), `${name}_hashes`),
    ]);
    const generator = call("posexplode", columnNamed(`${name}_hashes`));
    return { kind: "generate", input: packed, generator, names: [`${name}_table`, `${name}_hash`] };
  },
);

/** A model whose `transform` adds an array of hashes, and which searches and joins by them. */
export abstract class LSHModel<P extends LSHModelParams, Learned extends object> extends FittedModel<
  P,
  Learned
> {
  /** @internal */
  abstract get measure(): MeasureName;

  /** @internal */
  override get shownFacts(): object {
    return { numHashTables: this.params.numHashTables };
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: P): Plan {
    requireFree(fields, params.outputCol, this.name);
    const { rows, columns } = hashed(input, fields, this as never, params);
    return select(rows, columns);
  }

  /**
   * The rows that are nearest to `key`, among those that share a hash with it, so there may be fewer than were asked
   * for. Their distance is in `distCol`.
   */
  approxNearestNeighbors(
    frame: DataFrame,
    key: Vector,
    numNearestNeighbors: number,
    distCol = "distCol",
  ): DataFrame {
    const input = planOf(frame, "approxNearestNeighbors");
    requireThat(key instanceof DenseVector || key instanceof SparseVector, "The key", "a vector", key);
    const count = param.count(1, 1);
    requireThat(count.holds(numNearestNeighbors), "numNearestNeighbors", count.expected, numNearestNeighbors);
    requireText(distCol, "distCol");
    const [operation] = this.rowOperations(this.params)!;
    const { size = key.size } = operation.inputs[0];
    requireThat(key.size === size, "The size of the key", `${size}, as in the fit`, key.size);
    const [hashes] = resultsOf(operation, [{ name: "key", type: vectorTypeOf(size, "sparse") }]);
    const [values] = evaluator([hashes!], String)([RowVector.of(key.toArray())]) as RowVector[];
    const search = {
      hashes: doubleList(values.toArray()),
      key: measureNamed(this.measure).ofVector(key),
      count: numNearestNeighbors,
      distCol,
    };
    const result = new DataFrame(nearest(input, handleOf(this as never), this.params, search));
    return noted(this, "approxNearestNeighbors", [frame, key, numNearestNeighbors, distCol], result);
  }

  /**
   * The pairs of rows that share a hash and are less than `threshold` apart. The rows are in the structs `datasetA` and
   * `datasetB`, and their distance is in `distCol`.
   */
  approxSimilarityJoin(
    datasetA: DataFrame,
    datasetB: DataFrame,
    threshold: number,
    distCol = "distCol",
  ): DataFrame {
    const [first, second] = [datasetA, datasetB].map((frame) => planOf(frame, "approxSimilarityJoin"));
    requireThat(param.real().holds(threshold), "The threshold", "a number", threshold);
    requireText(distCol, "distCol");
    const [model, { params }] = [handleOf(this as never) as Model, this];
    const both = (suffix: string) => [columnNamed(`datasetA${suffix}`), columnNamed(`datasetB${suffix}`)];
    const matches: Plan = {
      kind: "join",
      type: "inner",
      left: joinSide(first, model, params, "datasetA", false),
      // Where Spark joins a frame to itself, the vector becomes the last column of the second struct.
      right: joinSide(second, model, params, "datasetB", first === second),
      on: allOf([call("=", ...both("_table")), call("=", ...both("_hash"))]),
    };
    // Keeping each pair in the first table where it meets needs no memory of the pairs.
    const pairs =
      params.numHashTables > 1
        ? filter(matches, call("=", firstShared(both("_hashes")), both("_table")[0]))
        : matches;
    const measured = select(pairs, [...both(""), alias(distance(both("_form"), this.measure), distCol)]);
    const result = new DataFrame(filter(measured, call("<", columnNamed(distCol), literal(threshold))));
    return noted(this, "approxSimilarityJoin", [datasetA, datasetB, threshold, distCol], result);
  }
}
