// AutoML's featuriser and vote, for one row.
import { rowWriter, partsOf } from "../../automl/features/write-features.ts";
import type { Column } from "../../automl/table.ts";
import { vectorSize } from "../../data/vector-type.ts";
import type { Operation } from "../scoring/operations.ts";
import { Entries, ofSize, type Cell, type RowFunction } from "./entries.ts";
import { predictionOf, winner } from "./scores.ts";

export function featurize({ spec }: Operation<"featurize">): RowFunction {
  const readers = spec.inputs.map(({ role }): ((value: Cell) => Column) => {
    if (role === "number" || role === "date")
      return (value) => Float64Array.of(Number.isFinite(value) ? (value as number) : NaN);
    return (value) => ({
      codes: Int32Array.of(value === null ? -1 : 0),
      values: [String(value)],
    });
  });
  const views = (["plain", "scaled"] as const).map((view) => ({
    view,
    size: vectorSize(partsOf(spec, view)),
  }));
  return (values) => {
    const table = new Map(spec.inputs.map(({ name }, at) => [name, readers[at](values[at])]));
    const cells = views.map(({ view, size }) => {
      const vector = new Entries(size);
      rowWriter(spec, view, { table })(0, vector);
      return vector;
    });
    return { cells };
  };
}

export function vote({ members, labels, threshold, inputs }: Operation<"vote">): RowFunction {
  return (vectors) => {
    const mean = Array<number>(labels?.length ?? 1).fill(0);
    for (const [at, { predictor, size, weight }] of members.entries()) {
      const { probability, prediction } = predictionOf(predictor, ofSize(vectors[at], size, inputs[at]));
      (probability ?? [prediction]).forEach((value, own) => (mean[own] += weight * value));
    }
    if (!labels) return { cells: [null, null, mean[0]] };
    return {
      cells: [
        Entries.of(mean.map((share) => Math.log(Math.max(share, 1e-300)))),
        Entries.of(mean),
        labels[threshold === undefined ? winner(mean) : Number(mean[1] > threshold)],
      ],
    };
  };
}
