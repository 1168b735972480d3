// Where spark.read.json differs from load: a string is a string, whatever it spells, and fields are sorted by name.
import type { ColumnReading } from "../cells/column-reading.ts";
import type { ColumnSurvey, SurveyRules } from "../cells/column-survey.ts";
import type { SurveyedFile } from "../cells/survey-files.ts";
import type { JsonOptions } from "../read-options.ts";
import { STRING, type SqlType } from "../types.ts";

/** The columns that hold strings, other than dates that an option asks for. */
export function stringColumns(files: readonly SurveyedFile[], { dayFirst }: JsonOptions): Set<ColumnSurvey> {
  const withStrings = files.flatMap(({ table: { file }, columns }) =>
    Array.from(file.placesWithStrings ?? [], (place) => columns[place]!),
  );
  const isAskedFor = ({ present, byPattern, counts }: ColumnSurvey) =>
    present > 0 &&
    (byPattern.some(({ count }) => count === present) || (dayFirst !== undefined && counts.time === present));
  return new Set(withStrings.filter((column) => !isAskedFor(column)));
}

/** `others` has the reading of each column that is not among the `strings`, in order. */
export function asSparkReadsJson(
  surveys: readonly ColumnSurvey[],
  strings: ReadonlySet<ColumnSurvey>,
  others: readonly ColumnReading[],
  { nullTexts = new Set() }: SurveyRules,
): ColumnReading[] {
  let next = 0;
  return surveys.map((survey) => {
    if (strings.has(survey)) return { name: survey.name, type: STRING, nullTexts };
    const reading = others[next++];
    return { ...reading, type: sorted(reading.type) };
  });
}

function sorted(type: SqlType): SqlType {
  if (type.kind === "array") return { ...type, element: sorted(type.element) };
  if (type.kind !== "struct") return type;
  const fields = type.fields.map((field) => ({ ...field, type: sorted(field.type) }));
  return { ...type, fields: fields.toSorted((a, b) => (a.name < b.name ? -1 : 1)) };
}
