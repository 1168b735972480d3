import { code, text, type Lesson } from "./lesson.ts";

export const hvac: Lesson = {
  id: "hvac",
  title: "Is the building too hot?",
  summary:
    "Parse sensor readings with a function of your own, chain three stages into a pipeline, and see why it cannot beat a coin by much.",
  minutes: 15,
  topics: ["Text files", "Pipelines", "Parameters", "Hashing"],
  fileName: "Is the building too hot.ipynb",
  exercises: ["hvac-hot-share", "hvac-copy", "hvac-same-words"],
  cells: [
    text(`
# Is the building too hot?

Twenty buildings report the temperature that was asked for and the one that was measured, with the kind and the age of
their heating and cooling (HVAC) system. You will build a **pipeline** that guesses, from the system and its age alone,
whether a building is too hot. Run each cell with **Shift + Enter**.

## 1. Read the lines

The lesson starts with **simulated** readings, so it works offline. The original file is \`HVAC.csv\`, from Microsoft's
sample data for Azure HDInsight. If you have it, drop it on Home and name it below.`),
    code(`
// For the original readings, name their file: "HVAC.csv".
const source: string | undefined = undefined;`),
    text(`
Kindling can split a CSV file into columns for you. But not every file is so tidy, so this time we take it as plain
text, a row for each line, and split it ourselves.`),
    code(`
const lines = await datasets.hvac({ from: source, format: "text" });

await lines.show(4, false);`),
    text(`
## 2. Parse them

The first line is a header, so we filter it out. \`map\` then calls an ordinary function for each row, and the object that
it returns becomes a new row. The **label** is what we want to predict: 1 when the building is hotter than its target.`),
    code(`
function parseLine({ value }: { value: string }) {
  const [date, time, target, actual, system, age, building] = value.split(",");
  return {
    BuildingID: building,
    SystemInfo: system + " " + age,
    label: Number(actual) > Number(target) ? 1 : 0,
  };
}

const training = lines
  .filter("value NOT LIKE 'Date,%'")
  .map(parseLine, "BuildingID STRING, SystemInfo STRING, label DOUBLE")
  .cache();

console.log(\`\${await training.count()} readings\`);
await training.show(3);`),
    text(`
### Try it

Before you train a model, find out what guessing would score. What share of the readings is too hot? Give a number from 0 to 1.`),
    code(`
const hotShare = undefined;

await checkAnswer("hvac-hot-share", hotShare, { training });`),
    text(`
## 3. Transformers

A **transformer** takes a DataFrame and returns it with a new column. It has nothing to learn. \`Tokenizer\` splits text
into words. \`HashingTF\` turns words into numbers: it works out a place for each word in a very long vector, and counts
the word there. The same word always gets the same place.`),
    code(`
const tokenizer = new Tokenizer({ inputCol: "SystemInfo", outputCol: "words" });
const hashingTF = new HashingTF({ inputCol: "words", outputCol: "features" });

await hashingTF.transform(tokenizer.transform(training)).select("words", "features").show(3, false);`),
    text(`
Read each vector as *(length, [places], [counts])*. All the other places hold zero, and take no memory.

The settings of a stage are its **parameters**. Each stage also has a \`uid\`, a name of its own, which keeps the
parameters of two stages of the same kind apart. \`explainParams\` lists them, with their defaults.`),
    code(`
console.log(hashingTF.uid);
console.log(hashingTF.explainParams());`),
    text(`
### Try it

\`copy\` makes a stage like another, but for the parameters that you give it. Make a copy of \`hashingTF\` whose vectors have
only 16 places.`),
    code(`
const smallHashing = undefined;

await checkAnswer("hvac-copy", smallHashing, { hashingTF });`),
    text(`
## 4. Estimators and pipelines

An **estimator** has something to learn. Its \`fit\` reads the rows and returns a **model**, which is a transformer that
adds predictions. \`LogisticRegression\` is an estimator: it learns a weight for each place in the vector.

A **pipeline** is a list of stages, and is itself an estimator. Fitting it runs the transformers and fits the estimators,
in order. The result takes raw rows through the very same steps, so you cannot forget one later.`),
    code(`
const regression = new LogisticRegression({ maxIter: 10, regParam: 0.01 });
const pipeline = new Pipeline({ stages: [tokenizer, hashingTF, regression] });

const model = await pipeline.fit(training);`),
    text(`
Each stage has added its columns. \`rawPrediction\` is a score for each class, \`probability\` is that score squeezed
between 0 and 1, and \`prediction\` is the likelier class.`),
    code(`
const scored = model.transform(training);

await scored.show(5);`),
    text(`
\`show\` cuts long cells short. Here are the first three probabilities in full. Each pair is the chance of *not too hot*,
and then of *too hot*.`),
    code(`await scored.select("SystemInfo", "probability", "prediction").show(3, false);`),
    text(`
## 5. Score new rows

New rows need only the column that the first stage reads. They need no label: that is what the model is for.`),
    code(`
const machines = spark.createDataFrame([
  { SystemInfo: "20 25" },
  { SystemInfo: "4 15" },
  { SystemInfo: "16 9" },
  { SystemInfo: "7 22" },
]);

await model.transform(machines).select("SystemInfo", "probability", "prediction").show(4, false);`),
    text(`
## 6. Is it any good?

Every probability is close to one half, which is how a model says "I do not know". Let us measure that. **Accuracy** is
the share of right predictions. The **ROC curve** of a coin is the dashed line, and a good model bends far above it.`),
    code(`
const accuracy = await new MulticlassClassificationEvaluator({ metricName: "accuracy" }).evaluate(scored);
console.log(\`Accuracy on the training rows: \${accuracy.toFixed(4)}\`);

await display(charts.roc(scored, { title: "ROC curve on the training rows" }));`),
    text(`
That is barely better than a coin, and it is measured on the rows that the model has already seen. Rows that were held
back give the honest figure.`),
    code(`
const [seen, unseen] = training.randomSplit([0.7, 0.3], 1234);
const heldBack = (await pipeline.fit(seen)).transform(unseen);
const area = await new BinaryClassificationEvaluator().evaluate(heldBack);

console.log(\`Area under ROC on unseen rows: \${area.toFixed(4)}\`);`),
    text(`
The pipeline works, but it has nothing to work with. In these readings, the kind and age of a system say next to nothing
about the temperature, and no model can find a pattern that is not there.

### Try it

The features have a flaw of their own, too. Find two *different* machines that the model can never tell apart, and score
them as you scored \`machines\`.`),
    code(`
const twins = undefined;

await checkAnswer("hvac-same-words", twins);`),
    text(`
Hashing suits real text, such as reviews or messages, where the words are too many to list. For a category and a number,
use \`StringIndexer\`, \`OneHotEncoder\` and \`VectorAssembler\`, which keep each fact in its own place.`),
  ],
};
