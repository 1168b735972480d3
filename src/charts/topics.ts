import { countOf } from "../core/errors.ts";
import { requireThat } from "../core/options.ts";
import { LocalLDAModel } from "../ml/cluster/lda.ts";
import type { Transformer } from "../ml/stage.ts";
import { nominal, quantitative, tooltipLines } from "./channels.ts";
import { modelChart } from "./chart-action.ts";
import { Chart, type ChartOptions } from "./chart.ts";
import { stageOf } from "./model-of.ts";

export interface TopicsOptions extends ChartOptions {
  /** How many words of each topic to show. Default: 8. */
  top?: number;
  /** The word for each term, for a model that does not know them, such as one that Spark saved. */
  vocabulary?: readonly string[];
}

const NAME = "charts.topics";
const MOST_TOPICS = 30;

/**
 * The likeliest words of each topic.
 * @example
 * const texts = spark.createDataFrame([{ words: ["cab", "fare", "cab"] }, { words: ["heat", "cool"] }]);
 * const counter = await new CountVectorizer({ inputCol: "words", outputCol: "features" }).fit(texts);
 * await charts.topics(await new LDA({ k: 2, seed: 1 }).fit(counter.transform(texts)));
 */
export function topics(model: Transformer, options: TopicsOptions = {}): Promise<Chart> {
  const lda = stageOf(model, (stage) => stage instanceof LocalLDAModel, NAME, "a fitted LDA");
  const { top = 8, vocabulary = lda.featureNames, title = "The top words of each topic" } = options ?? {};
  const isWhole = Array.isArray(vocabulary) && vocabulary.length === lda.numFeatures;
  requireThat(isWhole, "The vocabulary", `an array of ${countOf(lda.numFeatures, "word")}`, vocabulary);
  return modelChart(NAME, options, [["top", 1], "vocabulary"], () => {
    const all = lda.topTerms(top);
    const drawn = all.slice(0, MOST_TOPICS).map(({ terms, weights }, at) =>
      terms.map((term, rank) => ({
        topic: `Topic ${at}`,
        word: String(vocabulary[term]),
        weight: weights[rank],
        rank,
      })),
    );
    const tooltip = tooltipLines({ word: "Word", weight: ["Share of the topic", ".2%"] });
    const spec = {
      title,
      data: { values: drawn.flat() },
      name: "panels",
      facet: nominal("topic", null, { sort: drawn.map(([{ topic }]) => topic) }),
      columns: Math.min(all.length, all.length === 4 ? 2 : 3),
      height: undefined,
      spec: {
        height: 19 * drawn[0].length,
        encoding: { y: { field: "rank", type: "ordinal", axis: null }, tooltip },
        layer: [
          {
            mark: { type: "bar", opacity: 0.35 },
            encoding: {
              x: quantitative("weight", null, { axis: { format: "~%", tickCount: 3, grid: false } }),
            },
          },
          {
            mark: { type: "text", align: "left", x: 5, limit: 150, aria: false },
            encoding: { text: { field: "word" } },
          },
        ],
      },
    };
    const leading = (words: { word: string }[]) => words.slice(0, 3).map(({ word }) => word);
    const first = drawn.map((words) => `${words[0].topic}: ${leading(words).join(", ")}.`);
    return new Chart(spec, `The top words of ${countOf(all.length, "topic")}. ${first.join(" ")}`, [
      all.length > MOST_TOPICS && `Showing the first ${MOST_TOPICS} of ${all.length} topics.`,
      vocabulary.every((word, at) => word === String(at)) &&
        "The terms have only numbers. Count them with CountVectorizer, or pass { vocabulary }.",
    ]);
  });
}
