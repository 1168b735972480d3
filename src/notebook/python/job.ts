// A Python notebook as a job. Its code needs no translating: only its SQL cells and its magics do.
import { KindlingError } from "../../core/errors.ts";
import {
  type ExportedJob,
  type JobOptions,
  SETTINGS,
  asMarkdownText,
  headingOf,
  ipynbOf,
} from "../../export/pyspark/documents.ts";
import { WIDTH } from "../../export/pyspark/layout.ts";
import { comment, quoted } from "../../export/pyspark/python.ts";
import { NEEDS_DELTA } from "../../export/pyspark/table-calls.ts";
import { leftOut, listSecrets, secretLines, withoutSecrets } from "../../workspace/remote/secrets.ts";
import type { Cell } from "../document.ts";
import { SQL_MAGIC } from "../languages.ts";
import { sqlAsPython } from "./sql-as-python.ts";

/** A cell without its magics. */
export interface PlainPython {
  code: string;
  /** What had to be left out or changed. */
  notes: string[];
}

type JobCell = Pick<Cell, "language" | "source" | "foreignLanguage" | "resultName">;
type Section = { markdown?: string; code?: string; notes?: string[] };

const DISPLAY = `if "display" not in globals():

    def display(*values):
        for value in values:
            if isinstance(value, DataFrame):
                value.show()
            elif hasattr(type(value), "_ipython_display_"):
                value._ipython_display_()
            else:
                print(value)


if not hasattr(DataFrame, "display"):
    DataFrame.display = lambda frame: display(frame)`;

const ONLY_HERE: [RegExp, string][] = [
  [
    /^\s*(from|import) kindling\b/m,
    "It imports kindling. Keep the stand-in's folder beside it: it has the datasets and some charts, and no AutoML.",
  ],
  [
    /["']\s*(update\s+[\w.`]+(\s+\w+){0,2}\s+set|delete\s+from|merge\s+into|create\s+or\s+replace\s+table)\s|\.mergeInto\(/i,
    NEEDS_DELTA,
  ],
  [/\b(dbutils|displayHTML)\b/, "dbutils and displayHTML exist only on Databricks."],
  [
    /^\s*(from|import) (google\.colab|IPython)\b/m,
    "It imports a notebook's own module, which a cluster may lack.",
  ],
];

function withNotes({ code, notes }: PlainPython): PlainPython {
  return {
    code,
    notes: [...notes, ...ONLY_HERE.flatMap(([pattern, note]) => (pattern.test(code) ? note : []))],
  };
}

export function pythonJob(
  cells: readonly JobCell[],
  runs: ReadonlyMap<string, PlainPython | undefined>,
  { title, format, keepSecrets }: JobOptions,
): ExportedJob {
  const all = cells.map((cell, at): Section => {
    const { language, source } = cell;
    if (language === "markdown") return { markdown: format === "py" ? headingOf(source) : source };
    if (source.trim() === "") return {};
    if (language === "sql" || (language === "python" && SQL_MAGIC.test(source)))
      return withNotes({ code: sqlAsPython(cell, cells.slice(at + 1), cells.slice(0, at)), notes: [] });
    if (language !== "python")
      return {
        notes: [
          `This job is written from the Python cells, so this ${cell.foreignLanguage ?? "TypeScript"} is left out.`,
        ],
      };
    const plain = runs.get(source);
    if (!plain) throw new KindlingError(`Cell ${at + 1} has not run to its end. Run all the cells first.`);
    return withNotes(plain);
  });
  const secrets = listSecrets(all.map((content, at) => ({ place: `cell ${at + 1}`, content })));
  const removed = leftOut(secrets, keepSecrets);
  const sections = withoutSecrets(all, removed);
  const notes = sections.flatMap(
    (section, at) => section.notes?.map((note) => `Cell ${at + 1}: ${note}`) ?? [],
  );
  const listed = [...notes, ...secretLines(secrets, removed)];
  const text = (format === "py" ? scriptOf : notebookOf)(sections, title, listed);
  return { text, notes, secrets, figures: [] };
}

/** What a notebook has ready, as far as the code uses it. */
function startOf(sections: Section[], builder: string): string {
  const uses = (name: RegExp) => sections.some(({ code = "" }) => name.test(code));
  const [displays, hasSqlContext] = [uses(/\bdisplay\(/), uses(/\bsqlContext\b/)];
  const names = [displays && "DataFrame", "SparkSession", hasSqlContext && "SQLContext"].filter(Boolean);
  const lines = [
    `from pyspark.sql import ${names.join(", ")}\n`,
    `spark = ${builder}.getOrCreate()`,
    SETTINGS,
    uses(/\bsc\b/) && "sc = spark.sparkContext",
    hasSqlContext && "sqlContext = SQLContext(spark.sparkContext)",
    uses(/(?<![\w.])sql\(/) && "sql = spark.sql",
    uses(/(?<![\w.])udf\b/) && "from pyspark.sql.functions import udf",
    displays && `\n${DISPLAY}`,
  ];
  return lines.filter(Boolean).join("\n");
}

const PATHS = "Its paths are as they were written, so put the files where the cluster finds them.";

function scriptOf(sections: Section[], title: string, notes: string[]): string {
  // Python looks for an encoding in the first two lines, so they hold none of the user's text.
  const header = [
    "# A PySpark job, exported from Kindling. Run it with spark-submit.",
    "#",
    ...comment(`Source: ${title}. ${PATHS}`, WIDTH),
    ...(notes.length > 0 ? ["#", "# What is not the same on Spark:"] : []),
    ...notes.flatMap((note) => comment(note, WIDTH, "# - ", "#   ")),
  ];
  const body = sections.map(({ markdown, code }) =>
    markdown ? comment(`--- ${markdown} ---`, WIDTH).join("\n") : code,
  );
  // Such an import must be a script's first statement.
  const future = /^from __future__ import .*\n?/gm;
  const code = body.filter(Boolean).join("\n\n");
  const start = startOf(sections, `SparkSession.builder.appName(${quoted(title)})`);
  const parts = [header.join("\n"), code.match(future)?.join("\n").trim(), start, code.replace(future, "")];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}

function notebookOf(sections: Section[], title: string, notes: string[]): string {
  const introduction = [
    `Exported from ${asMarkdownText(title)} in Kindling. ${PATHS}`,
    ...(notes.length > 0
      ? ["What is not the same on Spark:", notes.map((note) => `- ${asMarkdownText(note)}`).join("\n")]
      : []),
  ];
  return ipynbOf([
    { markdown: introduction.join("\n\n") },
    { code: startOf(sections, "SparkSession.builder") },
    ...sections,
  ]);
}
