import { describeValue } from "../core/options.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { collectRows } from "../frame/results/collect.ts";
import { HashingTF } from "../ml/feature/hashing-tf.ts";
import { frameOf, isNear, type Exercise, wrongKind } from "./exercise.ts";

export const HVAC: Record<string, Exercise> = {
  "hvac-hot-share": {
    hint: 'Divide one count by another: (await training.filter("label = …").count()) / (await training.count())',
    praise: "About half of the readings are too hot. So a coin would be right about half of the time.",
    async check(answer, { training }, run) {
      if (answer instanceof DataFrame) return "That is a table. The answer is one number, from 0 to 1.";
      const [{ share }] = await collectRows(frameOf(training).selectExpr("avg(label) AS share").plan, run);
      return isNear(answer, Number(share))
        ? undefined
        : `${describeValue(answer)} is not the share of the rows whose label is 1.`;
    },
  },
  "hvac-copy": {
    hint: "copy takes the parameters to change: hashingTF.copy({ numFeatures: … })",
    async praise(answer) {
      const numbers = Array.from({ length: 30 }, (_, at) => String(at + 1));
      const places = new Set(numbers.map((word) => (answer as HashingTF).indexOf(word)));
      return `The words "1" to "30" now share ${places.size} places, so some can no longer be told apart. That is why the default is so large.`;
    },
    check(answer, { hashingTF }) {
      if (!(answer instanceof HashingTF)) return wrongKind("a HashingTF", answer);
      if (answer === hashingTF) return "That is the lesson's own stage. Make a copy, and leave it as it was.";
      const { numFeatures, inputCol } = answer.extractParamMap();
      if (numFeatures !== 16) return `Its numFeatures is ${numFeatures}, not 16.`;
      return inputCol === "words"
        ? undefined
        : "It has lost its inputCol. A copy keeps the other parameters.";
    },
  },
  "hvac-same-words": {
    hint: 'Score a system and an age, and the two swapped: model.transform(spark.createDataFrame([{ SystemInfo: "3 20" }, …]))',
    praise:
      "To this model, system 3 at age 20 is system 20 at age 3. A bag of words forgets their order, so it is a poor way to hold two different facts.",
    async check(answer, _, run) {
      if (!(answer instanceof DataFrame)) return wrongKind("a DataFrame", answer);
      const columns = (await run.analyze(answer.plan)).fields.map(({ name }) => name);
      if (!["SystemInfo", "probability"].every((name) => columns.includes(name)))
        return "It should have the columns SystemInfo and probability. Pass your rows through model.transform.";
      const texts = await collectRows(answer.select("SystemInfo").limit(3).plan, run);
      if (texts.length !== 2) return "There should be two rows.";
      const [first, second] = texts.map(({ SystemInfo }) => String(SystemInfo).trim().split(/\s+/));
      if (first.join() === second.join()) return "The two rows should describe different machines.";
      return first.toSorted().join() === second.toSorted().join()
        ? undefined
        : "These two have different words, so the model can tell them apart. What does HashingTF ignore?";
    },
  },
};
