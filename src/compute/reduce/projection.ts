import type { Job } from "../job.ts";
import { linearMargins } from "../linear/margins.ts";
import { sampleIndices, selectRows } from "../rows.ts";
import type { TrainingSet } from "../training.ts";
import { fitComponents, type Components } from "./components.ts";

export interface Projection extends Components {
  points: { x: number; y: number; cluster: number }[];
  /** The distinct labels of all the rows, sorted. */
  labels: number[];
}

/** Projects a sample of the rows onto the first two principal components of all the rows. */
export async function projectRows(job: Job, rows: TrainingSet, maxPoints: number): Promise<Projection> {
  const { features } = rows;
  const k = Math.min(2, features.slots.length);
  const found = await fitComponents(job, rows, { k, isCentred: true });
  const [drawn, labels] = [sampleIndices(features.rows, maxPoints, 0), rows.labels.column()];
  const sample = selectRows(job, features, drawn);
  const [x, y] = found.vectors.map((coefficients) =>
    linearMargins(job, sample, { coefficients, intercept: 0 }),
  );
  return {
    ...found,
    points: Array.from(drawn, (row, at) => ({ x: x[at], y: y?.[at] ?? 0, cluster: labels[row] })),
    labels: [...new Set(labels)].toSorted((a, b) => a - b),
  };
}
