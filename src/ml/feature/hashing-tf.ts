import type { Data } from "apache-arrow";
import { hashedIndex, murmur3 } from "../../compute/murmur.ts";
import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { typeName } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { withoutNulls } from "../columns.ts";
import { param, type ParamSpec } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import { requireColumns, type Operation } from "../row/operation.ts";
import { addCounts, RowVector } from "../row/row-vector.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";
import { computedType, withComputedVector } from "./computed-vector.ts";

export interface HashingTFParams extends ColumnParams {
  /** The size of the vector. With more places, fewer terms share one. Default: 262,144. */
  numFeatures: number;
  /** Whether every count above 0 becomes 1. Default: false. */
  binary: boolean;
}

/** @internal Spark's default, and as many as a model here can train on. */
export const HASHED_SIZE: ParamSpec = {
  ...param.count(2 ** 18, 1),
  expected: "a whole number from 1 to 16,777,216",
  holds: (size) => param.count(0, 1).holds(size) && (size as number) <= 2 ** 24,
};

const KIND = kindOf<HashingTFParams>("feature.HashingTF", {
  ...COLUMN_SPECS,
  numFeatures: HASHED_SIZE,
  binary: param.flag(false),
});
const TERM_KINDS = ["string", "int", "bigint", "float", "double"];

/**
 * Counts the words of each row in a sparse vector. A word's place comes from its hash, and is the same as in
 * Spark.
 * @example
 * const frame = spark.createDataFrame([{ words: ["to", "be", "or", "not", "to", "be"] }]);
 * const stage = new HashingTF({ inputCol: "words", outputCol: "counts", numFeatures: 16 });
 * await stage.transform(frame).show(5, false);
 */
export class HashingTF extends stageClass(Transformer<HashingTFParams>, KIND) {
  /** The place where a word is counted. */
  indexOf(term: string): number {
    requireThat(typeof term === "string", "The term", "text", term);
    return placeOfText(this.params.numFeatures, term);
  }

  /** @internal */
  override rowOperations({ numFeatures, binary, ...params }: HashingTFParams): [Operation] {
    const count = (words: string[]) =>
      addCounts(
        new RowVector(numFeatures),
        words.map((word) => placeOfText(numFeatures, word)),
        counter(binary),
      );
    return oneColumn(params, this.name, { type: "words", required: true, validate }, (words) =>
      R.script([words], count, R.vectorOf(numFeatures)),
    );
  }

  /** @internal The engine hashes Arrow's bytes in place. */
  override extend(input: Plan, fields: readonly Field[], params: HashingTFParams): Plan {
    const { numFeatures, binary, outputCol } = params;
    const [{ name }] = requireColumns(this.rowOperations(params)[0], fields, this.name);
    const valueOf = counter(binary);
    return withComputedVector(input, fields, {
      stage: this.name,
      outputCol,
      args: [withoutNulls(name, this.name)],
      type: computedType(numFeatures, "sparse"),
      writer([{ valueOffsets, children }]) {
        const hashAt = termHasher(children[0]);
        return (row, out) => {
          const indices = [];
          for (let at = valueOffsets[row]; at < valueOffsets[row + 1]; at++)
            indices.push(hashedIndex(numFeatures, hashAt(at)));
          addCounts(out, indices, valueOf);
        };
      },
    });
  }
}

const counter = (binary: boolean) => (count: number) => (binary ? 1 : count);

function validate({ name, type }: Field): void {
  if (type.kind === "array" && TERM_KINDS.includes(type.element.kind)) return;
  throw new KindlingError(
    `HashingTF needs an array of words or numbers, but "${name}" is ${typeName(type)}. Put a Tokenizer before it.`,
  );
}

const encoder = new TextEncoder();

/** @internal */
export const placeOfText = (size: number, text: string) => hashedIndex(size, murmur3(encoder.encode(text)));

/** @internal Spark hashes the same bytes that Arrow holds: UTF-8 for text, and little-endian for numbers. */
export function termHasher(terms: Data): (at: number) => number | undefined {
  const { values, valueOffsets } = terms;
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const startOf = (at: number): number => (valueOffsets ? valueOffsets[at] : at * values.BYTES_PER_ELEMENT);
  return (at) => (terms.getValid(at) ? murmur3(bytes, startOf(at), startOf(at + 1)) : undefined);
}

registerStage(HashingTF);
