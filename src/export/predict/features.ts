// The feature stages, for one row.
import { KindlingError } from "../../core/errors.ts";
import { categoryMatcher } from "../../ml/feature/match-category.ts";
import { eachProduct, productCount } from "../../ml/feature/polynomial-expansion.ts";
import type { Operation } from "../scoring/operations.ts";
import { asVector, Entries, ofSize, SKIPPED, type Cell, type RowFunction } from "./entries.ts";
import { margin } from "./scores.ts";

type Refusing = Pick<Operation<"index">, "stage" | "invalid" | "inputs">;

function refused({ stage, invalid, inputs }: Refusing, value: Cell, at = 0): typeof SKIPPED {
  if (invalid === "skip") return SKIPPED;
  const shown = typeof value === "string" ? JSON.stringify(value.slice(0, 80)) : String(value);
  throw new KindlingError(
    `"${inputs[at]}" is ${shown}, which this ${stage} does not take. Mend the value, or fit the stage with handleInvalid: "keep".`,
  );
}

/** A value's place among labels. A number finds its own, whether that was written as "1" or "1.0". */
function placeFinder(labels: readonly (string | null)[]): (value: Cell) => number | undefined {
  const places = new Map<unknown, number>(labels.map((label, at) => [label, at]));
  const byNumber = new Map(
    labels
      .map((label, at) => [label?.trim() ? Number(label) : NaN, at] as const)
      .filter(([number]) => !Number.isNaN(number)),
  );
  return (value) =>
    places.get(value === null ? null : String(value)) ??
    (typeof value === "number" ? byNumber.get(value) : undefined);
}

export const FEATURES = {
  respell({ levels }: Operation<"respell">): RowFunction {
    const match = categoryMatcher(levels);
    return ([value]) => (value === null ? null : (match(String(value)) ?? value));
  },
  index(operation: Operation<"index">): RowFunction {
    const placeOf = placeFinder(operation.labels);
    return ([value]) =>
      placeOf(value) ?? (operation.invalid === "keep" ? operation.labels.length : refused(operation, value));
  },
  label:
    (operation: Operation<"label">): RowFunction =>
    ([place]) =>
      (place === null ? undefined : operation.labels[Math.trunc(place as number)]) ??
      refused({ ...operation, invalid: "error" }, place),
  oneHot:
    (operation: Operation<"oneHot">): RowFunction =>
    ([value]) => {
      const { categories, size, invalid } = operation;
      const isKnown = typeof value === "number" && value >= 0 && value < categories;
      if (!isKnown && invalid !== "keep") return refused(operation, value);
      const place = isKnown ? Math.trunc(value) : categories;
      return new Entries(size).add(place, Number(place < size));
    },
  bucket:
    (operation: Operation<"bucket">): RowFunction =>
    ([value]) => {
      const { splits, invalid } = operation;
      if (typeof value !== "number") return invalid === "skip" ? SKIPPED : null;
      if (Number.isNaN(value)) return invalid === "keep" ? splits.length - 1 : refused(operation, value);
      if (value < splits[0] || value > splits.at(-1)!)
        throw new KindlingError(
          `"${operation.inputs[0]}" is ${value}, outside Bucketizer's splits, which go from ${splits[0]} to ${splits.at(-1)}.`,
        );
      return Math.min(
        splits.findLastIndex((edge) => edge <= value),
        splits.length - 2,
      );
    },
  fill:
    ({ missing, value }: Operation<"fill">): RowFunction =>
    ([given]) =>
      given === null || given === missing || Object.is(given, missing) ? value : given,
  binarize:
    ({ threshold }: Operation<"binarize">): RowFunction =>
    ([given]) =>
      given instanceof Entries
        ? given.map((value) => Number(value > threshold), threshold >= 0)
        : Number(given !== null && (given as number) > threshold),
  assemble:
    (operation: Operation<"assemble">): RowFunction =>
    (inputs) => {
      const missing = inputs.findIndex((value) => value === null || Number.isNaN(value));
      if (missing >= 0 && operation.invalid !== "keep") return refused(operation, inputs[missing], missing);
      const parts = inputs.map((value) => asVector(value ?? NaN));
      const whole = new Entries(parts.reduce((size, part) => size + part.size, 0));
      let start = 0;
      for (const { size, values } of parts) {
        for (const [feature, value] of values) whole.add(start + feature, value);
        start += size;
      }
      return whole;
    },
  scale:
    ({ centres, factors, offsets, inputs }: Operation<"scale">): RowFunction =>
    ([vector]) =>
      ofSize(vector, factors.length, inputs[0]).map(
        (value, at) => (value - (centres?.[at] ?? 0)) * factors[at] + (offsets?.[at] ?? 0),
        !centres && !offsets,
      ),
  normalize:
    ({ p }: Operation<"normalize">): RowFunction =>
    ([vector]) => {
      const sizes = [...asVector(vector).values.values()].map(Math.abs);
      const norm =
        p === Infinity
          ? sizes.reduce((a, b) => Math.max(a, b), 0)
          : sizes.reduce((sum, size) => sum + size ** p, 0) ** (1 / p);
      return norm === 0 ? vector : asVector(vector).map((value) => value / norm, true);
    },
  slice:
    ({ features }: Operation<"slice">): RowFunction =>
    ([vector]) =>
      Entries.of(features.map((feature) => asVector(vector).at(feature))),
  polynomial:
    ({ degree }: Operation<"polynomial">): RowFunction =>
    ([given]) => {
      const vector = asVector(given);
      const [features, result] = [
        [...vector.values.keys()].toSorted((a, b) => a - b),
        new Entries(productCount(vector.size, degree) - 1),
      ];
      eachProduct(
        features,
        degree,
        1,
        (product, at, power) => product * vector.at(features[at]) ** power,
        (index, product) => result.add(index, product),
      );
      return result;
    },
  interact:
    (operation: Operation<"interact">): RowFunction =>
    (inputs) => {
      if (inputs.includes(null))
        return refused({ ...operation, invalid: "error" }, null, inputs.indexOf(null));
      return inputs.reduce(
        (product: Entries, input, at) => {
          const factor = spread(asVector(input), operation.categories[at]);
          const result = new Entries(product.size * factor.size);
          for (const [first, a] of product.values)
            for (const [second, b] of factor.values) result.add(first * factor.size + second, a * b);
          return result;
        },
        Entries.of([1]),
      );
    },
  reindex:
    (operation: Operation<"reindex">): RowFunction =>
    ([given]) => {
      const result = asVector(given).map(
        (value, feature) => (operation.categoryMaps.has(feature) ? 0 : value),
        true,
      );
      for (const [feature, indexes] of operation.categoryMaps) {
        const value = asVector(given).at(feature);
        if (!indexes.has(value) && operation.invalid !== "keep") return refused(operation, value);
        result.add(feature, indexes.get(value) ?? indexes.size);
      }
      return result;
    },
  project:
    ({ axes, inputs }: Operation<"project">): RowFunction =>
    ([vector]) =>
      Entries.of(axes.map((axis) => margin(axis, ofSize(vector, axis.coefficients.length, inputs[0])))),
};

/** With each category as a column of its own. */
function spread(vector: Entries, categories: readonly number[]): Entries {
  if (!categories.some(Boolean)) return vector;
  const result = new Entries(categories.reduce((size, count) => size + (count || 1), 0));
  categories.reduce((start, count, feature) => {
    const value = vector.at(feature);
    if (count === 0) result.add(start, value);
    else if (value < count) result.add(start + value, 1);
    return start + (count || 1);
  }, 0);
  return result;
}
