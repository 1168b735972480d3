import { DataFrame } from "../../frame/data-frame.ts";
import { collectRows } from "../../frame/results/collect.ts";
import { HashingTF } from "../../ml/feature/hashing-tf.ts";
import { type Exercise, sameAs, wrongKind } from "../exercise.ts";

export const HVAC: Record<string, Exercise> = {
  "hvac-hot-share": {
    hint: {
      python: 'Divide one count by another: `training.filter("label = …").count() / training.count()`',
      typescript:
        'Divide one count by another: `(await training.filter("label = …").count()) / (await training.count())`',
    },
    solution: {
      python: 'hot_share = training.filter("label = 1").count() / training.count()',
      typescript: 'const hotShare = (await training.filter("label = 1").count()) / (await training.count());',
    },
    praise: "About half of the readings are too hot. So a coin would be right about half of the time.",
    check: sameAs("SELECT avg(label) FROM training", {
      mistakes: [
        [
          "SELECT sum(label) FROM training",
          "That is the number of hot readings. Divide it by the number of all readings.",
        ],
        [
          "SELECT 1 - avg(label) FROM training",
          "That is the share that is not too hot. A hot reading has the label 1.",
        ],
      ],
    }),
  },
  "hvac-copy": {
    hint: {
      python:
        "`copy` takes a dictionary from parameters to their new values: `hashing_tf.copy({hashing_tf.numFeatures: …})`",
      typescript: "`copy` takes the parameters to change: `hashingTF.copy({ numFeatures: … })`",
    },
    solution: {
      python: "small_hashing = hashing_tf.copy({hashing_tf.numFeatures: 16})",
      typescript: "const smallHashing = hashingTF.copy({ numFeatures: 16 });",
    },
    async praise({ answer }) {
      const numbers = Array.from({ length: 30 }, (_, at) => String(at + 1));
      const places = new Set(numbers.map((word) => (answer as HashingTF).indexOf(word)));
      return `The words "1" to "30" now share ${places.size} places, so some can no longer be told apart. That is why the default is so large.`;
    },
    check({ answer, given }) {
      if (!(answer instanceof HashingTF)) return wrongKind("a HashingTF", answer);
      const { numFeatures, inputCol } = answer.extractParamMap();
      if (numFeatures !== 16) return `Its \`numFeatures\` is ${numFeatures}, not 16.`;
      if ((given.hashingTF as HashingTF).extractParamMap().numFeatures === 16)
        return "That changed the lesson's own stage. Run the cell that makes it again, and then use `copy`.";
      return inputCol === "words"
        ? undefined
        : "It has lost its `inputCol`. A copy keeps the other parameters.";
    },
  },
  "hvac-same-words": {
    hint: 'Does `HashingTF` notice the order of the words? Score "3 20" and one other machine.',
    solution: {
      python: `
pair = spark.createDataFrame([("3 20",), ("20 3",)], ["SystemInfo"])
twins = model.transform(pair).select("SystemInfo", "probability")`,
      typescript: `
const pair = spark.createDataFrame([{ SystemInfo: "3 20" }, { SystemInfo: "20 3" }]);
const twins = model.transform(pair).select("SystemInfo", "probability");`,
    },
    praise:
      "To this model, system 3 at age 20 is system 20 at age 3. A bag of words forgets their order, so it is a poor way to hold two different facts.",
    async check({ answer, run }) {
      if (!(answer instanceof DataFrame)) return wrongKind("a DataFrame", answer);
      const columns = (await run.analyze(answer.plan)).fields.map(({ name }) => name.toLowerCase());
      if (!["systeminfo", "probability"].every((name) => columns.includes(name)))
        return "It should have the columns `SystemInfo` and `probability`. Pass your rows through `model.transform`.";
      const texts = await collectRows(answer.select("SystemInfo").toDF("text").limit(3).plan, run);
      if (texts.length !== 2) return "There should be two rows.";
      const [first, second] = texts.map(({ text }) => String(text).trim().split(/\s+/));
      if (first.join() === second.join()) return "The two rows should describe different machines.";
      return first.toSorted().join() === second.toSorted().join()
        ? undefined
        : "These two have different words, so the model can tell them apart. What does `HashingTF` ignore?";
    },
  },
};
