import { Command, InvalidArgumentError, Option } from "commander";
import { version } from "../../package.json";
import { METRICS } from "../automl/settings.ts";
import { KindlingError } from "../core/errors.ts";
import { AGGREGATES, FREQUENCIES, MOST_HORIZON } from "../forecast/settings.ts";
import { searchFile } from "./automl.ts";
import { type BinOptions, useBin } from "./bin.ts";
import { exit } from "./exit.ts";
import { forecastFile } from "./forecast.ts";
import { keepSecretsOption } from "./keep-secrets.ts";
import { isPythonScript } from "./notebook-file.ts";
import { predict } from "./predict.ts";
import { exportFile } from "./export.ts";
import { profileFile } from "./profile.ts";
import { addPackages, type PackagesOptions, runPythonScript } from "./python.ts";
import { writeReportPage } from "./report.ts";
import { type RunOptions, runFile } from "./run.ts";
import { DEFAULT_PORT, builtSite, serveSite } from "./serve.ts";
import { DEFAULT_MODEL_PORT, modelPath, serveModel } from "./serve-model.ts";
import { submitFile } from "./submit.ts";
import { workspaceFolder } from "./workspace-options.ts";

function wholeNumber(least: number, most: number) {
  return (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

function share(text: string): number {
  if (text.trim() && Number(text) >= 0 && Number(text) < 1) return Number(text);
  throw new InvalidArgumentError("Give a share from 0 up to 1, such as 0.9.");
}

function namedValue(text: string, others: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^(\w+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Give a name and a value, such as "header=false".');
  return { ...others, [name]: value };
}

const repeated = (text: string, others: string[] = []) => [...others, text];

function thenExit<Args extends unknown[]>(command: (...args: Args) => Promise<void>) {
  return (...args: Args) => command(...args).then(() => exit(0));
}

const SHEET = new Option("--sheet <name>", "the sheet of a workbook");
const OUT_TABLE = new Option(
  "--out <file>",
  "a .csv, .parquet, .xlsx or .json file to write (default: CSV on standard output)",
);
const READER_OPTION = new Option(
  "--option <name=value>",
  'an option of the reader, such as "sep=;" (repeatable)',
).argParser(namedValue);

/** Every command, argument and flag here is public API, which program.test.ts guards. */
export const program = new Command("kindling")
  .description("Spark-style data science, in the browser or here.")
  .version(version, "--version", "print Kindling's version")
  .showHelpAfterError('See "kindling --help".');

program
  .command("serve")
  .description("serve the studio on this machine, or a model as a JSON endpoint")
  .option(
    "--port <N>",
    `the port to listen on (default: ${DEFAULT_PORT}, or ${DEFAULT_MODEL_PORT} for a model)`,
    wholeNumber(0, 65535),
  )
  .option("--model <model>", "a saved model's folder or zip, or a registered name, name@3 or name@alias")
  .option("--workspace <dir>", "with --model, the folder that its path starts from", ".")
  .action(async ({ port, model, workspace }: { port?: number; model?: string; workspace: string }) => {
    if (model !== undefined) {
      const path = await modelPath(model, await workspaceFolder({ workspace }));
      const { url } = await serveModel(path, port ?? DEFAULT_MODEL_PORT);
      return console.log(`The model is ready at ${url}predict`);
    }
    if (workspace !== ".")
      throw new KindlingError(
        "--workspace goes with --model. The studio keeps its files in the browser: drop them on its page.",
      );
    const { url } = await serveSite(builtSite(), port ?? DEFAULT_PORT);
    console.log(`Kindling is ready at ${url}`);
  });

program
  .command("bin")
  .description("list what code has overwritten or deleted, or restore it")
  .option("--restore <id>", "put an item back, under a free name if its own is taken")
  .option("--in-place", "with --restore, send what has its name to the bin")
  .addOption(new Option("--empty", "erase every item for good").conflicts("restore"))
  .option("--workspace <dir>", "the folder whose bin it is", ".")
  .action(async (options: BinOptions) => console.log(await useBin(options)));

program
  .command("packages")
  .description("put NumPy, pandas and other packages for Python beside a site")
  .argument(
    "[names...]",
    "of Pyodide's packages (default: numpy, pandas, matplotlib, scikit-learn and tzdata)",
  )
  .option("--site <dir>", "the built site (default: the one that kindling serve serves)")
  .option("--from <url>", "a mirror of the folder of Pyodide's packages")
  .action(async (names: string[], options: PackagesOptions) =>
    console.log(await addPackages(names, options)),
  );

/** A command that starts the engines. */
function computing(name: string): Command {
  return program
    .command(name)
    .option("--workers <N>", "how many threads compute (default: by the cores)", wholeNumber(1, 256))
    .option("--workspace <dir>", "the folder that paths start from", ".");
}

/** A command that runs a script or a notebook. */
function running(name: string): Command {
  const download = new Option(
    "--download-packages",
    "let the bundled Python download NumPy and others without asking",
  );
  return computing(name)
    .option("--python <path>", "use this Python and its libraries (default: the bundled Pyodide)")
    .addOption(download.conflicts("python"));
}

running("run")
  .description("run a .py script, a .ts or .sql file as one cell, or a whole notebook")
  .argument("<file>", "the script or notebook")
  .argument("[arguments...]", 'for a Python script; put "--" before any that start with a dash')
  .option("--out <file>", "write a notebook that keeps the outputs")
  .addOption(keepSecretsOption())
  .action(async (file: string, args: string[], options: RunOptions) => {
    if (!options.out && (await isPythonScript(file))) return exit(await runPythonScript(file, args, options));
    if (args.length > 0)
      throw new KindlingError(
        `Only a Python script takes arguments, such as "${args[0]}", and not with --out.`,
      );
    process.once("beforeExit", () => exit(1, `${file} waits for a promise that never ends.`));
    await runFile(file, options);
    exit(0);
  });

computing("profile")
  .description("describe each column of a data file")
  .argument("<file>", "a file, a folder, a glob or a URL")
  .option("--json", "print every figure as JSON")
  .addOption(SHEET)
  .addOption(READER_OPTION)
  .action(thenExit(profileFile));

computing("automl")
  .description("search for the best model of one column")
  .argument("<file>", "a file, a folder, a glob or a URL")
  .requiredOption("--target <column>", "the column to predict")
  .addOption(new Option("--task <task>", "detected by default").choices(Object.keys(METRICS)))
  .addOption(new Option("--metric <metric>", "what to improve").choices(Object.values(METRICS).flat()))
  .option("--seconds <N>", "the time limit", positiveNumber, 60)
  .option("--trials <N>", "the most trials", wholeNumber(1, 1_000_000))
  .option("--exclude <column>", "a column that the model may not use (repeatable)", repeated)
  .option(
    "--role <column=role>",
    "use a column as a number, category, date or text, or leave it unused (repeatable)",
    repeated,
  )
  .addOption(
    new Option("--split <how>", "auto judges on later rows if they are harder (default: auto)").choices([
      "auto",
      "random",
    ]),
  )
  .addOption(new Option("--time <column>", "always judge on later rows, by this column").conflicts("split"))
  .option(
    "--interval <share>",
    "the share of labels that a number's interval holds, or 0 for none (default: 0.9)",
    share,
  )
  .option("--seed <N>", "where the random numbers start", wholeNumber(0, Number.MAX_SAFE_INTEGER), 0)
  .option("--no-steps", "leave out the steps that the file has on the Data screen")
  .option("--save <dir>", "the folder to save the model in")
  .option("--json", "print the whole report as JSON")
  .addOption(SHEET)
  .addOption(READER_OPTION)
  .action(thenExit(searchFile));

computing("forecast")
  .description("forecast one column, with 80% and 95% bands")
  .argument("<file>", "a file, a folder, a glob or a URL")
  .requiredOption("--time <column>", "the dates, times, years or step numbers")
  .option("--target <column>", "the number to forecast (default: the number of rows)")
  .option("--series <column>", "a column that names a series (repeatable)", repeated)
  .requiredOption("--horizon <N>", "how many periods ahead", wholeNumber(1, MOST_HORIZON))
  .addOption(new Option("--frequency <period>", "found from the times by default").choices(FREQUENCIES))
  .addOption(new Option("--aggregate <how>", "how a period's rows become one value").choices(AGGREGATES))
  .addOption(
    new Option("--gaps <how>", "whether a period with no rows is 0, or is filled in").choices([
      "zero",
      "fill",
    ]),
  )
  .option("--known <column>", "a column that is known in advance (repeatable)", repeated)
  .option("--holidays <which>", "a country such as US, or a day such as 2025-12-25 (repeatable)", repeated)
  .option("--seconds <N>", "the time limit", positiveNumber, 60)
  .option("--no-steps", "leave out the steps that the file has on the Data screen")
  .addOption(OUT_TABLE)
  .option("--save <dir>", "the folder to save the model in")
  .addOption(SHEET)
  .addOption(READER_OPTION)
  .action(thenExit(forecastFile));

computing("predict")
  .description("add a model's predictions to the rows of a file")
  .argument("<model>", "a saved model's folder or zip, or a registered name, name@3 or name@alias")
  .argument("<file>", "a file, a folder, a glob or a URL")
  .addOption(OUT_TABLE)
  .addOption(SHEET)
  .addOption(READER_OPTION)
  .action(thenExit(predict));

computing("report")
  .description("compute a saved report on the current data, and write it as one HTML file")
  .argument("<file>", "the report, which ends in .report.json")
  .requiredOption("--out <page>", "the .html file to write")
  .option(
    "--source <[table=]file>",
    "read this file in place of the table's own, for this page only (repeatable)",
    repeated,
  )
  .option("--include-rows", "put every row of the columns that it uses in the page")
  .action(thenExit(writeReportPage));

running("export")
  .description("write a script or notebook as a PySpark job, a notebook as HTML, or a model as ONNX")
  .argument("<file>", "a script or notebook, which is run first; or a model's folder, zip or registered name")
  .option("--pyspark <out>", "the job to write: a .py script or an .ipynb notebook")
  .option("--onnx <out>", "the ONNX file to write, beside a PySpark script that scores with it")
  .option("--html <out>", "the page to write, from the notebook's saved outputs; nothing runs")
  .addOption(new Option("--hide-code", "with --html, leave the code out").conflicts(["pyspark", "onnx"]))
  .addOption(keepSecretsOption())
  .action(thenExit(exportFile));

running("submit")
  .description("export a script or notebook, and run the job through spark-submit")
  .argument("<file>", "the script or notebook, which is run here first")
  .argument("[arguments...]", 'for the job, after "--", such as --input PATH')
  .requiredOption("--master <url>", "the cluster, such as spark://host:7077, yarn or local[*]")
  .option("--conf <name=value>", "a setting of Spark (repeatable)", repeated)
  .addOption(keepSecretsOption())
  .action(thenExit(submitFile));
