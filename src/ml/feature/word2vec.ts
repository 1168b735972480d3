import type { Data } from "apache-arrow";
import * as v from "valibot";
import type { SkipGramSettings } from "../../compute/words/skip-gram.ts";
import { didYouMean, KindlingError } from "../../core/errors.ts";
import { requireCount, requireThat } from "../../core/options.ts";
import { arrayOf, DOUBLE, STRING } from "../../data/types.ts";
import type { VectorType } from "../../data/vector-type.ts";
import { noted, notedEffect } from "../../frame/boundary.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { DenseVector, SparseVector } from "../../frame/vector.ts";
import { runInPool } from "../arrays-in-pool.ts";
import { readLists } from "../coded-lists.ts";
import { noRows, withoutNulls } from "../columns.ts";
import { evenStarts, lazyTable, listData, numberData, structData, textData } from "../list-columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { RowVector } from "../row/row-vector.ts";
import { stageClass } from "../stage-class.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { COLUMN_SPECS, oneColumn, outlinesOf, type ColumnParams } from "./column-pairs.ts";
import { computedType } from "./computed-vector.ts";
import { FittedModel } from "./fitted-model.ts";

export interface Word2VecParams extends ColumnParams, SkipGramSettings {
  /** Kept for Spark. Here every core works, whatever it is. */
  numPartitions: number;
}

const KIND = kindOf<Word2VecParams>("feature.Word2Vec", {
  ...COLUMN_SPECS,
  vectorSize: { ...param.count(100, 1), meaning: "how many numbers a word gets" },
  minCount: { ...param.count(5), meaning: "the fewest times that a word must occur to get a vector" },
  windowSize: { ...param.count(5, 1), meaning: "how far from a word, on each side, its neighbours may be" },
  maxSentenceLength: {
    ...param.count(1000, 1),
    meaning: "a longer sentence is cut into pieces of this many words",
  },
  maxIter: { ...param.count(1), meaning: "how many times it reads the text" },
  stepSize: { ...param.positive(0.025), meaning: "the size of the first steps" },
  seed: param.seed(),
  numPartitions: {
    ...param.count(1, 1),
    meaning: "is kept for Spark; every core works here, whatever it is",
  },
});

const WORD = { name: "word", type: STRING };
const wordData = (words: readonly string[]) =>
  textData(words, Int32Array.from(words.keys()), "Raise minCount.");

interface WordVectors {
  words: readonly string[];
  /** A row for each word. */
  vectors: Float32Array;
}

/**
 * Learns a vector for each word from the words around it, so that words which are used alike get similar vectors.
 * @example
 * const texts = ["the cat sat on the mat", "the dog sat on the rug", "a cat and a dog"];
 * const frame = spark.createDataFrame(texts.map((text) => ({ words: text.split(" ") })));
 * const model = await new Word2Vec({ inputCol: "words", outputCol: "meaning", vectorSize: 4, minCount: 1 }).fit(frame);
 * await model.findSynonyms("cat", 3).show();
 */
export class Word2Vec extends stageClass(Estimator<Word2VecModel, Word2VecParams>, KIND) {
  /** @internal */
  outputs(fields: readonly Field[], params: Word2VecParams): Outlined[] {
    const type = computedType(params.vectorSize, "dense");
    return outlinesOf(oneColumn(params, this.name, { type: "words" }), fields, this.name, { type });
  }

  /** @internal */
  async learn(fitting: Fitting<Word2VecParams>): Promise<Word2VecModel> {
    const { data, params, run, stage } = fitting;
    const { names, starts, items } = await readLists(
      data.plan,
      withoutNulls(params.inputCol!, stage),
      stage,
      run,
    );
    if (starts.length === 1) throw noRows(stage);
    const settings = { ...params, starts, items, wordCount: names.length, ignored: names.indexOf(null) };
    const { words, vectors } = await runInPool("fitSkipGram", run, settings, [starts, items]);
    return new Word2VecModel(this.originOf(fitting), {
      words: Array.from(words, (code) => names[code]!),
      vectors,
    });
  }
}

/** A vector for each word. `transform` adds the mean of a row's vectors, in which an unknown word counts as zeros. */
export class Word2VecModel extends modelClass(FittedModel<Word2VecParams, WordVectors>, KIND) {
  private readonly size = this.learned.vectors.length / this.learned.words.length;
  private readonly places = new Map(this.learned.words.map((word, at) => [word, at]));
  private readonly table = lazyTable(
    [WORD, { name: "vector", type: computedType(this.size, "dense") }],
    () => [
      wordData(this.learned.words),
      vectorData(this.learned.vectors, this.size, computedType(this.size, "dense")),
    ],
    this.learned.words.length,
  );

  /** A row for each word, the commonest first: `word` and `vector`. */
  getVectors(): DataFrame {
    return noted(this, "getVectors", [], new DataFrame(this.table));
  }

  /** The `num` words nearest to a word or to a vector: `word`, and the cosine as `similarity`. A word itself is left out. */
  findSynonyms(word: string | DenseVector, num: number): DataFrame {
    const pairs = this.nearest(word, num);
    const columns = [WORD, { name: "similarity", type: DOUBLE, nullable: false }];
    const [words, cosines] = [pairs.map(([near]) => near), Float64Array.from(pairs, ([, cosine]) => cosine)];
    const frame = new DataFrame(
      lazyTable(columns, () => [wordData(words), numberData(cosines)], pairs.length),
    );
    return noted(this, "findSynonyms", [word, num], frame);
  }

  /** `findSynonyms` as pairs of a word and its similarity. */
  findSynonymsArray(word: string | DenseVector, num: number): [string, number][] {
    return notedEffect(this, "findSynonymsArray", [word, num], this.nearest(word, num));
  }

  /** @internal */
  override get shownFacts(): object {
    return { numWords: this.learned.words.length, vectorSize: this.size };
  }

  /** @internal */
  override rowOperations(params: Word2VecParams): Operation[] {
    const [{ size, places }, { vectors }] = [this, this.learned];
    return oneColumn(params, this.name, { type: "words", required: true }, (column) => {
      const [mean, total] = [new RowVector(size), new Float64Array(size)];
      const average = (words: string[]) => {
        total.fill(0);
        for (const word of words) {
          const place = places.get(word);
          if (place !== undefined) for (let at = 0; at < size; at++) total[at] += vectors[place * size + at];
        }
        for (let at = 0, share = 1 / (words.length || 1); at < size; at++) total[at] *= share;
        return mean.assign(total);
      };
      return { ...R.script([column], average, R.vectorOf(size)), storage: "dense" };
    });
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    const { words, vectors } = this.learned;
    const columns = [WORD, { name: "vector", type: arrayOf({ kind: "float" }, false) }];
    const make = () => [wordData(words), listData(numberData(vectors), evenStarts(words.length, this.size))];
    writer.metadata(this);
    return writer.frame("data", lazyTable(columns, make));
  }

  private targetOf(word: unknown): ArrayLike<number> {
    const { size, places } = this;
    if (typeof word !== "string") {
      const values = word instanceof DenseVector || word instanceof SparseVector ? word.toArray() : word;
      const fits = Array.isArray(values) && values.length === size && values.every(Number.isFinite);
      requireThat(fits, "What to find synonyms of", `a word, or a vector of ${size} numbers`, values);
      return values as number[];
    }
    const place = places.get(word);
    if (place !== undefined) return this.learned.vectors.subarray(place * size, (place + 1) * size);
    throw new KindlingError(
      `The word ${JSON.stringify(word)} is not in the vocabulary.${didYouMean(word, places.keys())} A word gets a vector if the text has it, in that very spelling, at least minCount times.`,
    );
  }

  private nearest(word: unknown, num: number): [string, number][] {
    requireCount(num, "The number of synonyms", 1);
    const [{ size }, { words, vectors }, target] = [
      this,
      this.learned,
      Float64Array.from(this.targetOf(word)),
    ];
    const length = Math.sqrt(target.reduce((total, value) => total + value * value, 0));
    const cosines = new Float32Array(words.length).map((_, place) => {
      let [dot, squares] = [0, 0];
      for (let at = 0; at < size; at++) {
        const value = vectors[place * size + at];
        dot += value * target[at];
        squares += value * value;
      }
      return dot === 0 ? 0 : dot / length / Math.sqrt(squares);
    });
    const cutoff = cosines.toSorted().at(-num - 1) ?? -Infinity;
    return [...words.keys()]
      .filter((place) => cosines[place] >= cutoff && words[place] !== word)
      .sort((a, b) => cosines[b] - cosines[a])
      .slice(0, num)
      .map((place) => [words[place], cosines[place]]);
  }
}

/** Rows of `size` values as a vector column of this type. */
function vectorData(values: Float32Array, size: number, { parts }: VectorType): Data {
  const rows = values.length / size;
  const columnAt = (at: number) =>
    numberData(new Float32Array(rows).map((_, row) => values[row * size + at]));
  if (parts[0].kind === "number") return structData(parts.map((_, at) => [`p${at}`, columnAt(at)]));
  const lists = { indices: new Int32Array(values.length).map((_, at) => at % size), values };
  const members = Object.entries(lists).map(
    ([name, own]) => [name, listData(numberData(own), evenStarts(rows, size))] as const,
  );
  return structData([["p0", structData(members)]]);
}

registerPair(Word2Vec, Word2VecModel, async (reader) => {
  const rows = await reader.table("data", v.object({ word: v.string(), vector: v.array(v.number()) }));
  const size = rows[0]?.vector.length;
  reader.require(
    size > 0 && rows.every(({ vector }) => vector.length === size),
    "its vectors are incomplete",
  );
  const vectors = new Float32Array(rows.length * size);
  rows.forEach(({ vector }, at) => vectors.set(vector, at * size));
  return [0, { words: rows.map(({ word }) => word), vectors }];
});
