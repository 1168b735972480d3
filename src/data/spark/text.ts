import { KindlingError } from "../../core/errors.ts";
import { STRING } from "../types.ts";
import type { SparkOptions } from "./options.ts";
import type { RecordFormat } from "./record-source.ts";
import { asOneRecord, byLines } from "./record-texts.ts";

export function sparkText(options: SparkOptions): RecordFormat {
  return {
    cut: options.flag("wholetext") ? asOneRecord : byLines(options.lineSep),
    mode: "PERMISSIVE",
    async *dataOf(file) {
      yield* file.blocks();
    },
    isOneRow: () => true,
    infer: async () => [{ name: "value", type: STRING }],
    parserFor(columns) {
      if (columns.length !== 1 || columns[0].type.kind !== "string")
        throw new KindlingError(
          "Text is read as one column of STRING. Declare only that, or read the files as CSV.",
          { kind: "analysis" },
        );
      return (record) => [{ values: [record] }];
    },
  };
}
