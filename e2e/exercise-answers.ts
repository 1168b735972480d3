const alike = 'spark.createDataFrame([{ SystemInfo: "3 20" }, { SystemInfo: "20 3" }])';
const leaves = "new ParamGridBuilder().addGrid(hist.numLeaves, [4, 31]).build()";
const withoutPayment =
  "pickupHour + weekdayVec + passengerCount + tripTimeSecs + tripDistance + fareAmount + trafficTimeBinsVec";

/** A right answer to each exercise of every lesson. */
export const ANSWERS: Record<string, string> = {
  "primer-const": "fare * 0.2",
  "primer-arrow": "(miles: number) => miles * 1.609",
  "primer-await": 'await rides.filter("fare > 10").count()',
  "taxi-dirty-rows": 'await sampled.filter("passengerCount = 0").count()',
  "taxi-tip-rate": 'featured.groupBy("paymentType").agg(F.avg("tipped"))',
  "taxi-without-payment": `await fitTips("tipped ~ ${withoutPayment}")`,
  "fares-outliers": 'await trips.filter("fareAmount < 1 OR fareAmount > 250").count()',
  "fares-first-model": "await run.bestModel({ iteration: 1 })",
  "fares-alias":
    '(await registry.setAlias("taxi-fares", "production", 1), await registry.get("taxi-fares", "production"))',
  "hvac-hot-share": '(await training.filter("label = 1").count()) / 8000',
  "hvac-copy": "hashingTF.copy({ numFeatures: 16 })",
  "hvac-same-words": `model.transform(${alike})`,
  "tuning-best-setting": "tunedLogistic.bestParamMap.get(logistic.regParam)",
  "tuning-top-feature": '"paymentIndex"',
  "tuning-own-search": `await new CrossValidator({ estimator: hist, estimatorParamMaps: ${leaves}, evaluator: byRmse }).fit(train)`,
  "kinds-silhouette": 'await new ClusteringEvaluator({ predictionCol: "kind" }).evaluate(sorted)',
  "kinds-tip-rate": 'await WelchTTest.test(sorted.withColumn("rate", expr("tip / fare")), "rate", "kind")',
};
