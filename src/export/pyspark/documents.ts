// A job as a script for spark-submit, or as a notebook.
import {
  type KeptSecrets,
  type Part,
  type Secret,
  leftOut,
  listSecrets,
  secretLines,
  withoutSecrets,
} from "../../workspace/remote/secrets.ts";
import { jobOf, type Job, type JobCell } from "./job.ts";
import { expression, WIDTH } from "./layout.ts";
import { OUTPUT_FOLDER, type PathArgument } from "./paths.ts";
import type { Py } from "./code.ts";
import { call, comment, keywords, list, method, quoted, scalar, word } from "./python.ts";
import { OTHER_ENCODING } from "./reads.ts";
import { SPARK_SETTINGS } from "./settings.ts";

export interface JobOptions {
  /** The name of the notebook or script. */
  title: string;
  format: "py" | "ipynb";
  /** Where the simulated data is. */
  shippedFolder?: string;
  keepSecrets?: KeptSecrets;
}

export interface ExportedJob extends Pick<Job, "figures"> {
  text: string;
  /** A sentence for each thing that does not carry over as it is, with its cells. */
  notes: string[];
  /** All that looked like one, kept or not. The job's first lines say what became of each. */
  secrets: Secret[];
}

const AS_IT_RAN =
  "The job takes the steps that ran in Kindling. Where TypeScript chose between steps, or worked out a value, it keeps that choice.";

export const SETTINGS = Object.entries(SPARK_SETTINGS)
  .map(([key, value]) => `spark.conf.set("${key}", "${value}")`)
  .join("\n");

const OTHER_CHARSETS = `try:
    spark.conf.set("spark.sql.legacy.javaCharsets", "true")
except Exception as error:  # Serverless clusters refuse it, and then the read says if it is needed.
    print(error)`;

function settingLines({ notes }: Job): string {
  return notes.has(OTHER_ENCODING) ? `${SETTINGS}\n${OTHER_CHARSETS}` : SETTINGS;
}

export function exportJob(
  cells: readonly JobCell[],
  { title, format, shippedFolder = "lib/datasets", keepSecrets }: JobOptions,
): ExportedJob {
  const job = jobOf(
    cells,
    format === "py" ? (name) => `args.${name}` : (name) => `${name}_path`,
    shippedFolder,
  );
  const place = (numbers: number[]) =>
    cells.length > 1 ? `Cell${numbers.length > 1 ? "s" : ""} ${numbers.join(", ")}: ` : "";
  const notes = [...job.notes].map(([note, numbers]) => place(numbers) + note);
  const secrets = listSecrets([...partsOf(job, format), { place: "the job's notes", content: notes }]);
  const removed = leftOut(secrets, keepSecrets);
  const shown = withoutSecrets({ sections: job.sections, arguments: job.arguments, notes }, removed);
  const text = (format === "py" ? scriptOf : notebookOf)(
    { ...job, sections: shown.sections, arguments: shown.arguments },
    title,
    [...shown.notes, ...secretLines(secrets, removed)],
  );
  return { text, notes: shown.notes, secrets, figures: job.figures };
}

/** The user's text in a job. Of Markdown, a script has only headings. */
function partsOf(job: Job, format: JobOptions["format"]): Part[] {
  return [
    ...job.arguments.map(({ name, paths }) => ({ place: `the job's argument "${name}"`, content: paths })),
    ...job.sections.map(({ markdown, code }, at) => ({
      place: job.sections.length > 1 ? `cell ${at + 1}` : "the code",
      content: [code, format === "py" ? headingOf(markdown) : markdown],
    })),
  ];
}

export function headingOf(markdown = ""): string | undefined {
  return [...markdown.matchAll(/^#{1,3} +(.+)/gm)]
    .map(([, text]) => text)
    .findLast((text) => text !== "Try it");
}

const statement = (code: Py, start = "") => start + expression(code, "", start.length);

function importLines(imports: Job["imports"], first: string[] = []): string {
  const lines = (isSpark: boolean) =>
    [...imports]
      .filter(([module]) => /^(pyspark|pandas)/.test(module) === isSpark)
      .toSorted(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([module, all]) => {
        const names = [...all].filter((name) => name !== "F").toSorted();
        const line = `from ${module} import ${names.join(", ")}`;
        const named =
          line.length <= WIDTH
            ? line
            : `from ${module} import (\n${names.map((name) => `    ${name},\n`).join("")})`;
        return [
          ...(names.length > 0 ? [named] : []),
          ...(all.has("F") ? [`from ${module} import functions as F`] : []),
        ];
      });
  return [[...first, ...lines(false)], lines(true)]
    .map((group) => group.join("\n"))
    .filter(Boolean)
    .join("\n\n");
}

const importsOf = ({ imports }: Job) =>
  new Map(imports).set("pyspark.sql", new Set([...(imports.get("pyspark.sql") ?? []), "SparkSession"]));

const defaultOf = ({ paths }: PathArgument) =>
  paths.length === 1 ? scalar(paths[0]) : list(paths.map(scalar));

function scriptOf(job: Job, title: string, notes: string[]): string {
  const imports = importsOf(job);
  if (job.savesTables) imports.set("os.path", new Set(["abspath"]));
  const options = job.arguments.map((own) => {
    // Spark puts a table with a relative path inside its warehouse.
    const fallback =
      job.savesTables && own.paths[0] === OUTPUT_FOLDER
        ? call(word("abspath"), [defaultOf(own)])
        : defaultOf(own);
    const settings = keywords({
      nargs: own.paths.length > 1 ? "+" : undefined,
      default: fallback,
      help: own.help,
    });
    return statement(
      method(word("parser"), "add_argument", scalar(`--${own.name.replaceAll("_", "-")}`), ...settings),
    );
  });
  // Python looks for an encoding in the first two lines, so they hold none of the user's text.
  const header = [
    "# A PySpark job, exported from Kindling. Run it with spark-submit.",
    "#",
    ...comment(`Source: ${title}. ${AS_IT_RAN}`, WIDTH),
    ...(notes.length > 0 ? ["#", "# What is not the same on Spark:"] : []),
    ...notes.flatMap((note) => comment(note, WIDTH, "# - ", "#   ")),
  ];
  const start = [
    header.join("\n"),
    importLines(imports, options.length > 0 ? ["import argparse"] : []),
    options.length > 0 &&
      ["parser = argparse.ArgumentParser()", ...options, "args = parser.parse_args()"].join("\n"),
    `spark = SparkSession.builder.appName(${quoted(title)}).getOrCreate()\n${settingLines(job)}`,
  ];
  const body: string[] = [];
  let heading: string | undefined;
  for (const { markdown, code } of job.sections) {
    heading = headingOf(markdown) ?? heading;
    if (!code) continue;
    body.push(heading ? `${comment(`--- ${heading} ---`, WIDTH).join("\n")}\n\n${code}` : code);
    heading = undefined;
  }
  const parts = [
    start.filter(Boolean).join("\n\n"),
    ...job.helpers.map(({ source }) => source),
    [...body, "spark.stop()"].join("\n\n"),
  ];
  return `${parts.join(job.helpers.length > 0 ? "\n\n\n" : "\n\n")}\n`;
}

export const asMarkdownText = (text: string) => text.replace(/\s+/g, " ").replace(/[\\`*_[\]<>$&]/g, "\\$&");

function notebookOf(job: Job, title: string, notes: string[]): string {
  const introduction = [
    `Exported from ${asMarkdownText(title)} in Kindling. ${AS_IT_RAN}`,
    ...(notes.length > 0
      ? ["What is not the same on Spark:", notes.map((note) => `- ${asMarkdownText(note)}`).join("\n")]
      : []),
  ];
  const parameters = job.arguments.map((own) => statement(defaultOf(own), `${own.name}_path = `));
  return ipynbOf([
    { markdown: introduction.join("\n\n") },
    // Synapse, Fabric and Papermill put a run's own values after the cell with this tag.
    { code: parameters.join("\n"), tags: ["parameters"] },
    {
      code: `${importLines(importsOf(job))}\n\nspark = SparkSession.builder.getOrCreate()\n${settingLines(job)}`,
    },
    { code: job.helpers.map(({ source }) => source).join("\n\n\n") },
    ...job.sections,
  ]);
}

export function ipynbOf(sections: (Job["sections"][number] & { tags?: string[] })[]): string {
  const cells = sections
    .filter(({ markdown, code }) => markdown || code)
    .map(({ markdown, code, tags }, at) => ({
      cell_type: code ? "code" : "markdown",
      id: `cell-${at + 1}`,
      metadata: tags ? { tags } : {},
      source: (code ?? markdown!).split(/(?<=\n)/),
      ...(code && { execution_count: null, outputs: [] }),
    }));
  const metadata = {
    kernelspec: { name: "python3", display_name: "PySpark", language: "python" },
    language_info: { name: "python" },
  };
  return `${JSON.stringify({ nbformat: 4, nbformat_minor: 5, metadata, cells }, null, 1)}\n`;
}
