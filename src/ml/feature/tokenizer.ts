import { quoteText } from "../../data/sql-text.ts";
import { translateRegex } from "../../frame/functions/java-regex.ts";
import { scriptRegex, splitAtMatches } from "../../frame/functions/script-regex.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";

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
  override rowOperations(params: ColumnParams): Operation[] {
    const settings = { ...params, pattern: String.raw`\s`, gaps: true, minTokenLength: 0, toLowercase: true };
    return tokenizing(settings, this.name, (text) => {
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
  override rowOperations(params: RegexTokenizerParams): Operation[] {
    const { gaps, minTokenLength, toLowercase } = params;
    return tokenizing(params, this.name, (column) => {
      const pattern = quoteText(translateRegex(params.pattern).source);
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

function tokenizing(params: RegexTokenizerParams, stage: string, sql: (text: string) => string): Operation[] {
  const tokenize = (given: string) => {
    const [text, regex] = [params.toLowercase ? given.toLowerCase() : given, scriptRegex(params.pattern)];
    const tokens = params.gaps
      ? splitAtMatches(text, regex, -1)
      : Array.from(text.matchAll(regex), ([match]) => match);
    // Java's split drops the empty pieces at the end, but leaves empty text as one piece.
    if (params.gaps && text !== "") tokens.length = tokens.findLastIndex(Boolean) + 1;
    return tokens.filter((token) => [...token].length >= params.minTokenLength);
  };
  return oneColumn(params, stage, { type: "text", required: true }, (text) =>
    R.script([text], tokenize, R.WORDS, sql),
  );
}

registerStage(Tokenizer);
registerStage(RegexTokenizer);
