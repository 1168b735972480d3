import { expect, test } from "vitest";
import { AutoFeaturizer, AutoML, NeuralNetworkClassifier, RegressionEvaluator, spark } from "../api/index.ts";
import { realData, useSession } from "../api/testing/session.ts";
import { valuesOf } from "../ml/testing/rows.ts";

useSession();
const table = (name: string) => spark.read.load(realData(`tabular/${name}`));

// From even odds, these seeds left no unit that spoke for spam.
test.each([3, 8])("a network on sms_spam.csv is sure of most spam, with the seed %i", async (seed) => {
  const messages = await table("sms_spam.csv");
  const featurizer = new AutoFeaturizer({ textCols: ["text"], labelCol: "type", classes: ["ham", "spam"] });
  const rows = (await featurizer.fit(messages))
    .transformTraining(messages)
    .selectExpr("scaledFeatures AS features", "double(type = 'spam') AS label");
  const settings = { hiddenLayers: [32, 16], stepSize: 0.003, weightDecay: 1, maxIter: 8, seed };
  const model = await new NeuralNetworkClassifier(settings).fit(rows);
  const chances = (await valuesOf(model.transform(rows.filter("label = 1")), "probability")) as any[];
  expect(chances.filter((own) => own[1] > 0.8).length).toBeGreaterThan(0.9 * 747);
});

test.each(["2012-04-01", "2012-07-01", "2012-10-01"])(
  "the headline on hour.csv up to %s holds for the next two months",
  async (cut) => {
    const hours = (await table("hour.csv")).drop("casual", "registered");
    const automl = new AutoML({ labelCol: "cnt", timeLimitSeconds: 600, maxTrials: 3, explain: false });
    const model = await automl.fit(hours.filter(`dteday < date'${cut}'`));
    const later = hours.filter(`dteday >= date'${cut}' AND dteday < add_months(date'${cut}', 2)`);
    const error = await new RegressionEvaluator({ labelCol: "cnt" }).evaluate(model.transform(later));
    expect(error / automl.report.headline!.score).toBeGreaterThan(0.5);
    expect(error / automl.report.headline!.score).toBeLessThan(1.25);
  },
);
