import { countOf, didYouMean, KindlingError, listNames } from "../../core/errors.ts";
import { sessionDialect } from "../dialect.ts";
import type { FileOptions } from "../read-options.ts";
import type { Convention, Detected, Question } from "../reading.ts";
import { BIGINT, BOOLEAN, DATE, STRING, TIMESTAMP, type NamedType } from "../types.ts";
import type { ColumnSurvey, SurveyRules } from "./column-survey.ts";
import { dateQuestion, numberQuestion, weighDayFirst, weighDecimal, type FileContext } from "./ambiguity.ts";
import { isPlainlyMissing, isUnusualMark, mayBeMissingLabel } from "./missing-marks.ts";
import type { DecimalMark } from "./numbers.ts";
import type { TimeParser } from "./time-pattern.ts";
import { whyText } from "./why-text.ts";

/** Longer cells are prose, whose spaces and question marks are left as they are. */
const LONGEST_LABEL = 64;

/** How one column's cells become values. */
export interface ColumnReading extends NamedType {
  nullTexts: ReadonlySet<string>;
  decimal?: DecimalMark;
  dayFirst?: boolean;
  /** The first year of the 100-year window for two-digit years. */
  firstYear?: number;
  pattern?: TimeParser;
  /** That of the times that name none. Default: UTC. */
  zone?: string;
  /** For text: whether unquoted cells lose the spaces around them, and whether `""` is a missing value. */
  trims?: boolean;
  emptyIsNull?: boolean;
}

export interface TableFacts {
  rows: number;
  /** JSON says itself what is a number, and what is text. */
  isTyped: boolean;
  /** A space follows every separator. */
  isPadded: boolean;
  /** Keeps spaces around text, as Spark does. */
  asSpark: boolean;
  sep?: string;
}

function surveysNamed(surveys: readonly ColumnSurvey[], names: readonly string[]): Set<ColumnSurvey> {
  const byName = new Map(surveys.map((survey) => [survey.name.toLowerCase(), survey]));
  const all = surveys.map(({ name }) => name);
  return new Set(
    names.map((name) => {
      const found = byName.get(name.toLowerCase());
      if (found) return found;
      throw new KindlingError(
        `The option "textColumns" names "${name}", which is no column.${didYouMean(name, all)} The columns are ${listNames(all, 12)}.`,
      );
    }),
  );
}

/** Decides every column's type. An ambiguous column follows the others, or is reported. */
export class ColumnReadings {
  readonly columns: ColumnReading[];
  readonly detected: Partial<Detected>;
  private readonly keptAsText: ReadonlySet<ColumnSurvey>;
  private readonly shownMark?: DecimalMark;
  private readonly shownDayFirst?: boolean;
  private readonly spellings: NonNullable<Detected["dateSpellings"]> = [];
  private readonly around: FileContext;
  private readonly questions: Question[] = [];
  private readonly oddWords: { column: string; words: string[] }[] = [];

  constructor(
    surveys: readonly ColumnSurvey[],
    private readonly facts: TableFacts,
    private readonly options: FileOptions,
    private readonly rules: SurveyRules,
    private readonly notice: (text: string) => void,
  ) {
    this.keptAsText = surveysNamed(surveys, options.textColumns ?? []);
    if (!facts.isTyped) for (const survey of surveys) if (!this.keptAsText.has(survey)) survey.acceptMarks();
    const marks = surveys
      .filter(({ present }) => present > 0)
      .map((survey) => this.marksThatFit(survey))
      .filter((fitting) => fitting.length === 1);
    this.shownMark = theOnly(marks.flat());
    const dated = surveys.filter(({ times, present }) => times.count === present).map(({ times }) => times);
    this.shownDayFirst = theOnly(
      dated.flatMap((times) => [
        ...(times.onlyDayFirst ? [true] : []),
        ...(times.onlyMonthFirst ? [false] : []),
      ]),
    );

    this.around = {
      sep: facts.sep,
      decimal: options.decimal ?? this.shownMark,
      currencies: new Set(surveys.flatMap(({ numbers }) => [...numbers.readings["."].units.keys()])),
      hasPointDates: dated.some(({ example = "" }) => /^\d\d?\.\d/.test(example)),
      locale: options.locale,
    };

    const typed = surveys.map((survey) => this.typed(survey));
    const amongValues = new Set(typed.flatMap((column) => [...(column?.nullTexts ?? [])]));
    this.columns = typed.map((column, at) => column ?? this.text(surveys[at], amongValues));
    const found = surveys.flatMap(({ marks: seen }, at) =>
      [...seen.keys()].filter((mark) => this.columns[at].nullTexts.has(mark)),
    );
    const marked = this.columns.find(
      ({ decimal }, at) => decimal && surveys[at].numbers.readings[decimal].marked > 0,
    );
    this.detected = {
      decimal: options.decimal ?? marked?.decimal ?? ".",
      dayFirst: options.dayFirst ?? this.columns.find(({ dayFirst }) => dayFirst !== undefined)?.dayFirst,
      missingMarks: [...new Set(found)],
      dateSpellings: this.spellings,
      questions: [...this.questions, ...this.wordQuestions(surveys, found)],
      proven: { ...this.proven(), columns: surveys.map(({ name }) => name) },
    };
    this.reportChanges(surveys);
  }

  private proven(): Convention {
    const decimal = this.options.decimal ?? this.shownMark;
    // Decimal points in a comma-separated file or in JSON say nothing about how other files are written.
    const isPlain = decimal === "." && (this.facts.sep === "," || this.facts.isTyped);
    return { dayFirst: this.options.dayFirst ?? this.shownDayFirst, decimal: isPlain ? undefined : decimal };
  }

  /** Asks whether odd words mean null. `nullValue` replaces the default markers, so "yes" also lists those that were found. */
  private wordQuestions(surveys: readonly ColumnSurvey[], found: readonly string[]): Question[] {
    if (this.rules.nullTexts || this.facts.isTyped || this.options.inferSchema) return [];
    const known = [...new Set(found)];
    const wouldLoseLabels = surveys.some(({ marks }, at) =>
      known.some((mark) => marks.has(mark) && !this.columns[at].nullTexts.has(mark)),
    );
    return this.oddWords.slice(0, wouldLoseLabels ? 0 : 1).map(({ column, words }) => ({
      text: `Does ${listNames(words)} in the column "${column}" mean that the value is missing?`,
      answers: [
        { label: "No, keep the column as text", choices: { inferSchema: true } },
        { label: "Yes, it is missing", choices: { nullValue: [...known, ...words] } },
      ],
    }));
  }

  /** One answer settles every column, so only the first ambiguity of each kind is asked about. */
  private ask(question: Required<Question>): void {
    this.notice(question.notice);
    const settingOf = ({ answers }: Question) => Object.keys(answers[0].choices)[0];
    if (!this.questions.some((other) => settingOf(other) === settingOf(question)))
      this.questions.push(question);
  }

  private marksThatFit({ numbers, present }: ColumnSurvey): DecimalMark[] {
    const marks: DecimalMark[] = this.options.decimal ? [this.options.decimal] : [".", ","];
    return marks.filter(
      (mark) => numbers.readings[mark].count === present && numbers.readings[mark].hasOneUnit,
    );
  }

  private typed(survey: ColumnSurvey): ColumnReading | undefined {
    const { name, present, counts } = survey;
    if (present === 0 || !this.rules.infersTypes || this.keptAsText.has(survey)) return undefined;
    const nullTexts = this.rules.nullTexts ?? new Set(survey.marks.keys());
    const column = { name, nullTexts, zone: sessionDialect().zone };
    if (counts.nested === present) return { ...column, type: survey.nested.type(name, this.notice) };
    const patterned = survey.byPattern.findIndex(({ count }) => count === present);
    if (patterned >= 0) {
      const type = survey.byPattern[patterned].hasClock ? TIMESTAMP : DATE;
      return { ...column, type, pattern: this.rules.patterns[patterned] };
    }
    if (counts.boolean === present) return { ...column, type: BOOLEAN };
    const rest = counts.time === present ? this.asTimes(survey) : this.asNumbers(survey);
    return rest && { ...column, ...rest };
  }

  private asNumbers(survey: ColumnSurvey): Pick<ColumnReading, "type" | "decimal"> | undefined {
    const fitting = this.marksThatFit(survey);
    if (fitting.length === 0 || (this.facts.isTyped && survey.typedNumbers === 0)) return undefined;
    const { name, numbers } = survey;
    const { doubtful } = numbers;
    const isOpen = fitting.length === 2 && doubtful !== undefined && !this.shownMark && !this.facts.isTyped;
    const verdict = isOpen ? weighDecimal(survey, this.around) : undefined;
    const decimal = fitting.length === 1 ? fitting[0] : (verdict?.value ?? this.shownMark ?? ".");
    const { type, units, inexact, marked } = numbers.readings[decimal];
    if (!type) return undefined;

    if (doubtful && verdict && (verdict.reason || !verdict.isCertain)) {
      const notice =
        `"${doubtful}" in column "${name}" may have a decimal mark or a thousands mark. ` +
        `It was read with "${decimal}" as the decimal mark${because(verdict)}. To choose, set the "decimal" option to "." or ",".`;
      if (verdict.isCertain) this.notice(notice);
      else this.ask(numberQuestion(name, doubtful, decimal, notice));
    } else if (decimal === "," && marked > 0 && this.facts.sep === "," && !this.options.decimal) {
      this.notice(
        `Column "${name}" was read as numbers with a decimal comma. To keep it as text, set the "decimal" option to ".".`,
      );
    }
    for (const unit of units.keys()) {
      const how = unit === "%" ? "as fractions, so 50% is 0.5" : `as numbers, without the "${unit}"`;
      this.notice(`The values of column "${name}" were read ${how}.`);
    }
    if (inexact && type.kind === "double") {
      this.notice(
        `Column "${name}" has more digits than a double holds, as in ${inexact.slice(0, 60)}, and was rounded. To keep them all, set "inferSchema" to false.`,
      );
    }
    return { type: this.facts.isTyped && type.kind === "int" ? BIGINT : type, decimal };
  }

  private asTimes(survey: ColumnSurvey): Pick<ColumnReading, "type" | "dayFirst" | "firstYear"> | undefined {
    const { name, times } = survey;
    const { onlyDayFirst, onlyMonthFirst, doubtful } = times;
    const shown = onlyDayFirst ? true : onlyMonthFirst ? false : this.shownDayFirst;
    const known = this.options.dayFirst ?? shown;
    const verdict = doubtful && known === undefined ? weighDayFirst(survey, this.around) : undefined;
    const dayFirst = known ?? verdict?.value ?? true;
    if (dayFirst ? onlyMonthFirst : onlyDayFirst) return undefined;
    const order = dayFirst ? "day first" : "month first";
    if (doubtful && verdict) {
      const how = `read ${order}${because(verdict)}. To choose, set the "dayFirst" option to ${!dayFirst}, or give a "${times.hasClock ? "timestamp" : "date"}Format".`;
      const doubt = `Day and month cannot be told apart in column "${name}" ("${doubtful}"), so it was ${how}`;
      if (verdict.isCertain) this.notice(`Column "${name}" ("${doubtful}") was ${how}`);
      else this.ask(dateQuestion(name, doubtful, dayFirst, doubt));
    }
    const firstYear = times.shortYear ? times.firstYear() : undefined;
    if (firstYear) {
      this.notice(
        `Column "${name}" has years of two digits ("${times.shortYear}"), which were read as ${firstYear} to ${firstYear + 99}. To choose, give a "dateFormat".`,
      );
    }
    if (times.nanoseconds) {
      this.notice(
        `Times in column "${name}" were cut to microseconds ("${times.nanoseconds}"). To keep every digit, set "inferSchema" to false.`,
      );
    }
    const ordered = doubtful ?? onlyDayFirst ?? onlyMonthFirst;
    const readAs = ordered ? order : /^\d{4}/.test(times.example!) ? "year first" : "as written";
    this.spellings.push({ column: name, example: ordered ?? times.example!, readAs });
    return { type: times.hasClock ? TIMESTAMP : DATE, dayFirst: ordered ? dayFirst : undefined, firstYear };
  }

  private text(survey: ColumnSurvey, amongValues: ReadonlySet<string>): ColumnReading {
    const { isTyped, isPadded, asSpark, rows } = this.facts;
    const { ignoreLeadingWhiteSpace, ignoreTrailingWhiteSpace } = this.options;
    const choseSpaces = (ignoreLeadingWhiteSpace ?? ignoreTrailingWhiteSpace) !== undefined;
    const holdsLabels = this.rules.infersTypes && !isTyped && survey.longest <= LONGEST_LABEL;
    const isMissing = (mark: string) =>
      isPlainlyMissing(mark) ||
      (mayBeMissingLabel(mark) && amongValues.has(mark) && !(mark === "NA" && survey.hasPlaceCodes));
    const cause = this.rules.infersTypes && !this.keptAsText.has(survey) && whyText(survey, this.options);
    if (cause) {
      const words = survey.oddWords();
      this.notice(`Column "${survey.name}" was kept as text: ${cause}`);
      if (words.length > 0 && words.every((word) => /^[^\d\n]{1,24}$/.test(word)))
        this.oddWords.push({ column: survey.name, words });
    }
    return {
      name: survey.name,
      type: STRING,
      nullTexts:
        this.rules.nullTexts ?? new Set(holdsLabels ? [...survey.marks.keys()].filter(isMissing) : []),
      trims: !choseSpaces && (isPadded || (holdsLabels && !asSpark)),
      // A writer that quotes everything has no other way to say "missing".
      emptyIsNull: this.rules.infersTypes && !isTyped && survey.quoted === rows,
    };
  }

  /** One notice for each sort of change, however many columns it touched. */
  private reportChanges(surveys: readonly ColumnSurvey[]): void {
    const texts = surveys.filter((_, at) => this.columns[at].type === STRING);
    const readings = this.columns.filter(({ type }) => type === STRING);
    const marked = readings.filter(({ nullTexts }) => nullTexts.size > 0 && !this.rules.nullTexts);
    if (marked.length > 0) {
      this.notice(
        `${listNames([...new Set(marked.flatMap(({ nullTexts }) => [...nullTexts]))])} was read as missing in the text of ` +
          `${namesOf(marked)}. To choose the marks yourself, set the "nullValue" option.`,
      );
    }
    const worded = surveys.flatMap(({ name, marks }, at) => {
      const words = this.columns[at].type === STRING || this.rules.nullTexts ? [] : [...marks.keys()];
      return words.some(isUnusualMark) ? { name, words: words.filter(isUnusualMark) } : [];
    });
    if (worded.length > 0) {
      this.notice(
        `${listNames([...new Set(worded.flatMap(({ words }) => words))])} was read as missing in ${namesOf(worded)}. ` +
          `To choose the marks yourself, set the "nullValue" option.`,
      );
    }
    const trimmed = texts.filter(
      ({ spaced }, at) => spaced > 0 && readings[at].trims && !this.facts.isPadded,
    );
    if (trimmed.length > 0) {
      this.notice(
        `Spaces around text were removed in ${namesOf(trimmed)}, as in "${trimmed[0].spacedExample}". To keep them, set "inferSchema" to false.`,
      );
    }
    for (const [at, { name, errors, errorExample, marks, examples }] of surveys.entries()) {
      const written = [...marks].find(
        ([mark]) => /^#.*[!?]$/.test(mark) && this.columns[at].nullTexts.has(mark),
      );
      if (errorExample || written) {
        const example = errorExample ? `${errorExample.text} on ${errorExample.where}` : written![0];
        this.notice(
          `Column "${name}" has ${countOf(errors || written![1], "spreadsheet error")}, such as ${example}, read as missing.`,
        );
      }
      const serial = Number(examples.number?.text);
      if (
        this.columns[at].decimal &&
        /(^|[\W_])(date|day|datum)$|^date[\W_]/i.test(name) &&
        serial > 10_000 &&
        serial < 60_000
      ) {
        this.notice(
          `Column "${name}" holds numbers such as ${serial}, which may be a spreadsheet's dates. If so, convert them with date_add('1899-12-30', int(${name})).`,
        );
      }
    }
  }
}

function because({ reason }: { reason?: string }): string {
  return reason ? `, because ${reason}` : "";
}

function theOnly<T>(values: readonly T[]): T | undefined {
  return new Set(values).size === 1 ? values[0] : undefined;
}

function namesOf(columns: readonly { name: string }[]): string {
  const names = columns.map(({ name }) => name);
  return `column${names.length === 1 ? "" : "s"} ${listNames(names, 8)}`;
}
