// Spark saves only the number of a model's features. Their names follow from the stages before it.
import { KindlingError } from "../../core/errors.ts";
import { DOUBLE, STRING } from "../../data/types.ts";
import { vectorSize, type VectorPart } from "../../data/vector-type.ts";
import { analyze } from "../../frame/plan/analyze.ts";
import { ONE_ROW } from "../../frame/plan/plan.ts";
import { findField } from "../columns.ts";
import { withOutlined, type Outlined } from "../outline.ts";
import type { Transformer } from "../stage.ts";

type Stage = Transformer<{ inputCol?: string; featuresCol?: string }> & { features?: readonly VectorPart[] };

function isUnnamed({ features }: Stage): boolean {
  return features?.length === 1 && features[0].kind === "sparse" && !features[0].name && !features[0].names;
}

/** Names the features of each of these loaded stages that has no names, where that can be done. */
export function nameFeatures(loaded: readonly Transformer[]): void {
  const leaves = loaded.flatMap(({ leafStages }) => leafStages) as Stage[];
  if (!leaves.some(isUnnamed)) return;
  const operationsOf = (stage: Stage) => stage.rowOperations(stage.params) ?? [];
  const readBy = (stage: Stage) =>
    operationsOf(stage).flatMap(({ inputs }) => inputs.filter(({ type }) => type !== "vector"));
  const stages = leaves.filter((stage) =>
    operationsOf(stage).every(({ statement }) => statement === undefined),
  );
  const numbers = new Set(
    stages.flatMap(readBy).flatMap(({ name, type }) => (type === "number" ? name : [])),
  );
  let columns: readonly Outlined[] = [];
  for (const stage of stages.slice(0, stages.findLastIndex(isUnnamed) + 1)) {
    const raw = [...new Set(readBy(stage).map(({ name }) => name))].filter(
      (name) => !findField(columns as never, name),
    );
    const input = withOutlined(ONE_ROW, [
      ...columns,
      ...raw.map((name) => ({ name, type: numbers.has(name) ? DOUBLE : STRING })),
    ]);
    const { fields } = analyze(input);
    const type = findField(fields, stage.params.featuresCol ?? stage.params.inputCol ?? "")?.type;
    if (isUnnamed(stage) && type?.kind === "vector" && vectorSize(type.parts) === vectorSize(stage.features!))
      stage.features = type.parts;
    try {
      columns = analyze(stage.extend(input, fields, stage.params)).fields;
    } catch (error) {
      // A raw column is not what was guessed, such as a vector. The later features keep their numbers.
      if (error instanceof KindlingError) return;
      throw error;
    }
  }
}
