// Recommenders, frequent patterns and word vectors.
import { Word2VecModel } from "../../ml/feature/word2vec.ts";
import { FPGrowthModel } from "../../ml/patterns/fp-growth.ts";
import { PrefixSpan } from "../../ml/patterns/prefix-span.ts";
import { ALSModel } from "../../ml/recommendation/als-model.ts";
import { translate } from "./calls.ts";
import { sameMember } from "./ml-calls.ts";
import { method } from "./python.ts";
import { frame } from "./steps.ts";
import { toPython } from "./values.ts";

translate(
  ALSModel,
  "userFactors itemFactors recommendForAllUsers recommendForAllItems recommendForUserSubset recommendForItemSubset",
  sameMember,
);
translate(FPGrowthModel, "freqItemsets associationRules", sameMember);
translate(Word2VecModel, "getVectors findSynonyms findSynonymsArray", sameMember);
translate(PrefixSpan, "findFrequentSequentialPatterns", ({ self, name, args: [rows] }) =>
  frame(method(toPython(self), name, toPython(rows))),
);
