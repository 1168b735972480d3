import { code, sql, text, type Lesson } from "./lesson.ts";

export const taxiTips: Lesson = {
  id: "taxi-tips",
  title: "Will the rider tip?",
  summary:
    "Explore and clean New York taxi trips, train a logistic regression, and find out why its score is too good.",
  minutes: 25,
  topics: ["DataFrames", "Charts", "Logistic regression", "ROC curve"],
  fileName: "Will the rider tip.ipynb",
  exercises: ["taxi-dirty-rows", "taxi-tip-rate", "taxi-without-payment"],
  cells: [
    text(`
# Will the rider tip?

You will train a model that guesses, from the record of a New York taxi trip, whether the rider left a tip. On the way
you will do what every such project needs: load, look, clean, make features, train, and test. Run each cell with
**Shift + Enter**.

## 1. Load the trips

The lesson starts with **simulated** trips, so it works offline. For real ones, download a month of yellow or green trip
records from the *TLC Trip Record Data* page on nyc.gov, and drop the file on Home. Then name it below, with its dates.`),
    code(`
// For real trips, name their files, as in "yellow_tripdata_2018-*.parquet".
const source: string | undefined = undefined;
// Or set city to "yellow" to fetch the city's own files for these days, which is a large download.
const city: "yellow" | "green" | undefined = undefined;
const start = "2018-05-01";
const end = "2018-06-06";
// The share of the trips to work with. Lower it for files with millions of rows.
const fraction = 0.8;`),
    code(`
const trips = await datasets.nycTaxi({ from: source, city, start, end });

await trips.count()`),
    text(`
A **sample** is quicker to work with than all the rows. With \`true\`, rows are drawn *with replacement*, so a trip can be
drawn twice. The last number is a **seed**: the same seed draws the same rows every time. \`show\` prints a few as text.`),
    code(`
const drawn = trips.sample(true, fraction, 1234);

await drawn.select("tpepPickupDateTime", "tripDistance", "paymentType", "fareAmount", "tipAmount").show(5);`),
    text(`
Repeated trips would spoil our test later, since a model could meet in its test a trip that it had trained on. So we go
on with a sample *without* replacement. \`cache\` keeps it in memory, and \`display\` shows it in a grid that you can scroll.`),
    code(`
const sampled = trips.sample(false, fraction, 1234).cache();

await display(sampled);`),
    text(`
There are three ways to keep a result. A **file** can be downloaded. A **temporary view** is a name for SQL that lasts
until the notebook restarts. A **saved table** is such a name for good, in every notebook.`),
    code(`
await sampled.write.mode("overwrite").parquet("taxi-sample");
await sampled.createOrReplaceTempView("trips");
await sampled.write.mode("overwrite").saveAsTable("taxi_sample");`),
    sql(`
SELECT paymentType, count(*) AS trips, round(avg(fareAmount), 2) AS meanFare
FROM trips
GROUP BY paymentType
ORDER BY trips DESC`),
    text(`
Payment type 1 is a card and 2 is cash. The others are free rides, disputes and unknowns.

## 2. Look before you model

A **histogram** counts the trips in each range of tips. A few huge tips or fares would squash the charts, so we leave
those out of the pictures. Notice how tall the first bar is: it holds the trips with no recorded tip.`),
    code(`
const ordinary = sampled.filter("tipAmount BETWEEN 0 AND 25 AND fareAmount BETWEEN 0 AND 100");

await display(charts.histogram(ordinary, "tipAmount", { bins: 25 }));`),
    text(`
In a **box plot**, each box spans the middle half of the tips, with a line at the median. The dots are unusual tips.
Compare the boxes: does a fuller cab tip more? And how can a trip have no passengers?`),
    code(`await display(charts.boxPlot(ordinary, { x: "passengerCount", y: "tipAmount" }));`),
    text(`
A **scatter plot** has a dot for each trip. Look for the rising streak of riders who tip a fixed share of the fare, and for
the row of dots along the bottom.`),
    code(
      `await display(charts.scatter(ordinary, { x: "fareAmount", y: "tipAmount", size: "passengerCount" }));`,
    ),
    text(`
### Try it

Real records are never clean. Count the trips in \`sampled\` whose \`passengerCount\` is 0.`),
    code(`
const emptyCabs = undefined;

await checkAnswer("taxi-dirty-rows", emptyCabs, { sampled });`),
    text(`
## 3. Clean

A model learns from bad rows as eagerly as from good ones. We keep the trips that make sense, and that were paid by card
or cash. A condition can be built from \`col\`, or written as SQL text. \`unix_timestamp\` turns a time into seconds.`),
    code(`
const seconds = F.unix_timestamp("tpepDropoffDateTime").minus(F.unix_timestamp("tpepPickupDateTime"));

const cleaned = sampled
  .withColumn("tripTimeSecs", seconds)
  .filter(col("passengerCount").between(1, 7))
  .filter(col("tipAmount").between(0, 25).and(col("tipAmount").lt(col("fareAmount"))))
  .filter("fareAmount BETWEEN 1 AND 250")
  .filter("tripDistance > 0 AND tripDistance <= 100")
  .filter("rateCodeId <= 5 AND paymentType IN ('1', '2')")
  .filter("tripTimeSecs BETWEEN 30 AND 7200");

console.log(\`Kept \${await cleaned.count()} of \${await sampled.count()} trips.\`);`),
    text(`
## 4. Make features

**Features** are the columns that a model learns from. The **label** is the column that it learns to predict: here
\`tipped\`, which is 1 or 0. A timestamp means little to a model, but the hour, the weekday and the state of the traffic might.`),
    code(`
const hour = col("pickupHour");

const featured = cleaned
  .withColumn("pickupHour", F.date_format("tpepPickupDateTime", "HH").cast("int"))
  .withColumn("weekdayString", F.date_format("tpepPickupDateTime", "EEEE"))
  .withColumn("tipped", col("tipAmount").gt(0).cast("int"))
  .withColumn(
    "trafficTimeBins",
    when(hour.leq(6).or(hour.geq(20)), "Night")
      .when(hour.between(7, 10), "AMRush")
      .when(hour.between(11, 15), "Afternoon")
      .otherwise("PMRush"),
  );

await featured.groupBy("trafficTimeBins").count().orderBy("trafficTimeBins").show();`),
    text(`
Always count a new feature's values. The published walkthrough that this lesson follows writes the hour as \`hh\`, which is
the 12-hour clock, so none of its trips is in the evening rush. \`HH\` is the 24-hour clock. Change it above, and see.

### Try it

Make a DataFrame with a row for each \`paymentType\`, and the share of its trips that were \`tipped\`.`),
    code(`
const tipRates = undefined;

await checkAnswer("taxi-tip-rate", tipRates, { featured });`),
    text(`
## 5. Turn words into numbers

A model needs numbers. \`StringIndexer\` numbers the weekdays, but day 6 is not twice day 3. So \`OneHotEncoder\` then gives
each day a column of its own, which is 1 on that day and 0 on the others. A \`Pipeline\` runs such **stages** in order:
\`fit\` learns what it needs from the rows, and \`transform\` adds the new columns.`),
    code(`
const encoder = await new Pipeline({
  stages: [
    new StringIndexer({ inputCol: "trafficTimeBins", outputCol: "trafficTimeBinsIndex" }),
    new OneHotEncoder({ inputCol: "trafficTimeBinsIndex", outputCol: "trafficTimeBinsVec", dropLast: false }),
    new StringIndexer({ inputCol: "weekdayString", outputCol: "weekdayIndex" }),
    new OneHotEncoder({ inputCol: "weekdayIndex", outputCol: "weekdayVec", dropLast: false }),
  ],
}).fit(featured);
const encoded = encoder.transform(featured);

await encoded.select("weekdayString", "weekdayIndex", "weekdayVec").show(3);`),
    text(`
A vector such as \`(7,[2],[1.0])\` is short for seven numbers, all zero but for a 1 in place 2.

## 6. Train

A model can look good just by remembering its rows. So we hold some back as a **test set**, which it never trains on.`),
    code(`
const [train, test] = encoded.randomSplit([0.7, 0.3], 1234);

console.log(\`\${await train.cache().count()} trips to train on, \${await test.cache().count()} to test with.\`);`),
    text(`
**Logistic regression** gives each feature a weight, adds them up, and squeezes the sum into a probability. Training nudges
the weights, over and over, to lower the **loss**: a measure of how wrong the probabilities are. \`regParam\` holds the
weights back from growing large. In the formula, the label is left of \`~\` and the features are right of it.

Watch the loss fall and level off.`),
    code(`
const fitTips = (formula: string) =>
  new Pipeline({
    stages: [new RFormula({ formula }), new LogisticRegression({ maxIter: 10, regParam: 0.3 })],
  }).fit(train);

const model = await fitTips(
  "tipped ~ pickupHour + weekdayVec + passengerCount + tripTimeSecs + tripDistance" +
    " + fareAmount + paymentType + trafficTimeBinsVec",
);
await model.save("models/taxi-tips", { overwrite: true });`),
    text(`
## 7. Test

For each test trip the model gives two probabilities, of no tip and of a tip, and predicts the likelier.`),
    code(`
const predictions = model.transform(test);

await predictions.select("paymentType", "tipped", "probability", "prediction").show(5, false);`),
    text(`
You could demand more or less certainty before you say "tip". The **ROC curve** tries every such threshold, and plots the
share of tippers that you catch against the share of non-tippers that you mistake for them. The area under it is 0.5 for
a coin, which is the dashed line, and 1 for a perfect model.`),
    code(`
const area = await new BinaryClassificationEvaluator().evaluate(predictions);
console.log(\`Area under ROC on the test trips: \${area.toFixed(4)}\`);

await display(charts.roc(model.stages[1].summary.roc, { title: "ROC curve on the training trips" }));`),
    text(`
The chart's area is for the training trips. When the test area is close to it, the model has not just memorised its rows.

The published walkthrough measures the area from the hard 0 and 1 of \`prediction\`. That is one threshold and not a curve,
so it cannot tell a good ranking from a poor one. Use the scores, as above. For comparison, here is its way:`),
    code(`await new BinaryClassificationEvaluator({ rawPredictionCol: "prediction" }).evaluate(predictions)`),
    text(`
### Try it

Be suspicious of a score this high. The meter records tips by card, but not tips in cash. So \`paymentType\` nearly gives the
label away, and tells us nothing about who is generous. That is called **leakage**.

Use \`fitTips\` to train the same model without \`paymentType\`, and see what is left of the score.`),
    code(`
const honestModel = undefined;

await checkAnswer("taxi-without-payment", honestModel, { test });`),
    text(`
## 8. Tidy up

\`spark.stop()\` frees the memory. Your files, the saved table and the model stay in the workspace. Any notebook can get the
model back with \`await PipelineModel.load("models/taxi-tips")\`.`),
    code(`await spark.stop();`),
  ],
};
