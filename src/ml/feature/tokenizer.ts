import { KindlingError } from "../../core/errors.ts";
import { quoteText } from "../../data/sql-text.ts";
import { typeName } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { translateRegex } from "../../frame/functions/java-regex.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, inputField, type ColumnParams } from "./column-pairs.ts";
import { wordsFrom } from "./words.ts";

export interface RegexTokenizerParams extends ColumnParams {
  /** A regular expression. Default: `"\\s+"`. */
  pattern: string;
  /** Whether the pattern matches the gaps between tokens. If not, it matches the tokens. Default: true. */
  gaps: boolean;
  /** Shorter tokens are dropped. Default: 1. */
  minTokenLength: number;
  /** Whether the text is put in lower case first. Default: true. */
  toLowercase: boolean;
}

const PLAIN = kindOf<ColumnParams>("feature.Tokenizer", COLUMN_SPECS);
const REGEX = kindOf<RegexTokenizerParams>("feature.RegexTokenizer", {
  ...COLUMN_SPECS,
  pattern: param.text(String.raw`\s+`),
  gaps: param.flag(true),
  minTokenLength: param.count(1),
  toLowercase: param.flag(true),
});

/** What Java's `\s` matches. */
const BLANKS = " \t\n\v\f\r";

/**
 * Puts text in lower case, and cuts it into words at every space.
 * @example
 * const frame = spark.createDataFrame([{ text: "The taxi is late" }]);
 * const stage = new Tokenizer({ inputCol: "text", outputCol: "words" });
 * await stage.transform(frame).show(5, false);
 */
export class Tokenizer extends stageClass(Transformer<ColumnParams>, PLAIN) {
  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: ColumnParams): Plan {
    return withTokens(input, fields, params, this.name, (text) => {
      // Java's split drops the empty pieces at the end, but leaves empty text as one piece.
      const trimmed = `rtrim(lower(${text}), ${quoteText(BLANKS)})`;
      return `CASE WHEN ${text} <> '' AND ${trimmed} = '' THEN [] ELSE regexp_split_to_array(${trimmed}, ${quoteText(`[${BLANKS}]`)}) END`;
    });
  }
}

/**
 * Cuts text into tokens with a regular expression.
 * @example
 * const frame = spark.createDataFrame([{ text: "red,green;blue" }]);
 * const stage = new RegexTokenizer({ inputCol: "text", outputCol: "words", pattern: "[,;]" });
 * await stage.transform(frame).show();
 */
export class RegexTokenizer extends stageClass(Transformer<RegexTokenizerParams>, REGEX) {
  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: RegexTokenizerParams): Plan {
    const { gaps, minTokenLength, toLowercase } = params;
    const pattern = quoteText(translateRegex(params.pattern).source);
    return withTokens(input, fields, params, this.name, (column) => {
      const text = toLowercase ? `lower(${column})` : column;
      const tokens = `${gaps ? "regexp_split_to_array" : "regexp_extract_all"}(${text}, ${pattern})`;
      if (minTokenLength > 0)
        return `list_filter(${tokens}, lambda token: length(token) >= ${minTokenLength})`;
      if (!gaps) return tokens;
      const lastFilled = `list_max(list_transform(${tokens}, lambda token, place: CASE WHEN token <> '' THEN place ELSE 0 END))`;
      return `CASE WHEN ${text} = '' THEN [''] ELSE list_slice(${tokens}, 1, ${lastFilled}) END`;
    });
  }
}

function withTokens(
  input: Plan,
  fields: readonly Field[],
  params: ColumnParams,
  stage: string,
  write: (text: string) => string,
): Plan {
  const { name, type } = inputField(fields, params, stage);
  if (type.kind !== "string")
    throw new KindlingError(
      `${stage} needs text, but "${name}" is ${typeName(type)}. Use cast("string") first.`,
    );
  return {
    kind: "withColumns",
    input,
    columns: [{ name: params.outputCol, value: wordsFrom(name, stage, write) }],
  };
}

registerStage(Tokenizer);
registerStage(RegexTokenizer);
