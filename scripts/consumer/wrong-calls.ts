// The compiler must refuse each of these. It would take them if the package's types were missing or `any`.
import { F, LogisticRegression, spark } from "kindling-studio";
import { loadModel } from "kindling-studio/predict";

// @ts-expect-error
spark.range(3).limit("two");
// @ts-expect-error
F.squareRoot("x");
// @ts-expect-error
export const learner = new LogisticRegression({ maxIterations: 10 });
// @ts-expect-error
export const count: string = await spark.range(3).count();
// @ts-expect-error
await loadModel(42);
