import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { readShippedFile } from "../api/node-session.ts";
import { KindlingError } from "../core/errors.ts";
import { readDatabricksSource } from "../notebook/databricks.ts";
import { SPARK_SETTINGS } from "../export/pyspark/settings.ts";
import { standInFiles } from "../notebook/python/stand-in.ts";
import { jobOfFile } from "./export.ts";
import type { SecretOptions } from "./keep-secrets.ts";
import { readNotebookFile } from "./notebook-file.ts";
import { workspaceFolder, type WorkspaceOptions } from "./workspace-options.ts";

export interface SubmitOptions extends WorkspaceOptions, SecretOptions {
  master: string;
  /** Settings of Spark, each as `name=value`. */
  conf?: string[];
}

/** An exported job sets these itself. A later `--conf` of the same name wins. */
const KINDLINGS_MEANING = Object.entries(SPARK_SETTINGS).map((setting) => setting.join("="));

const NO_SPARK = `spark-submit was not found in SPARK_HOME or on the PATH. Install Spark, with Java 17, in one of these ways:
  conda install -c conda-forge pyspark openjdk=17
  pip install pyspark
Or write the job with "kindling export FILE --pyspark job.py", and upload it to your cluster.`;

function findSparkSubmit(): string {
  const { SPARK_HOME, PATH = "" } = process.env;
  const folders = [
    ...(SPARK_HOME ? [join(SPARK_HOME, "bin")] : []),
    ...PATH.split(delimiter).filter(Boolean),
  ];
  const found = folders.map((folder) => resolve(folder, "spark-submit")).find(existsSync);
  if (!found) throw new KindlingError(NO_SPARK);
  // On Windows spark-submit is a batch file, whose shell could run the user's paths as commands.
  if (process.platform === "win32")
    throw new KindlingError(
      'On Windows, write the job with "kindling export FILE --pyspark job.py", and run "spark-submit job.py".',
    );
  return found;
}

/** A PySpark script goes as it is. Anything else runs here first, and is exported. */
async function jobOf(file: string, options: SubmitOptions): Promise<{ text: string; isAsWritten: boolean }> {
  const written = /\.py$/i.test(file) ? await readFile(file, "utf8").catch(() => undefined) : undefined;
  if (written !== undefined && !readDatabricksSource(written)) return { text: written, isAsWritten: true };
  const { text } = await jobOfFile(file, "py", options);
  const isPython = (await readNotebookFile(file)).language === "python";
  if (!isPython && /^\s+raise NotImplementedError/m.test(text)) {
    throw new KindlingError(
      `A part of "${file}" must first be written in Python, as the list above says. Write the job with "kindling export ${file} --pyspark job.py", complete it, and run it with spark-submit.`,
    );
  }
  return { text, isAsWritten: false };
}

/** Runs the file's job with `jobArguments`, such as `--input PATH`. */
export async function submitFile(
  file: string,
  jobArguments: string[],
  options: SubmitOptions,
): Promise<void> {
  const program = findSparkSubmit();
  const { text, isAsWritten } = await jobOf(file, options);
  const folder = await mkdtemp(join(tmpdir(), "kindling-job-"));
  try {
    const script = isAsWritten ? resolve(file) : join(folder, "job.py");
    if (!isAsWritten) await writeFile(script, text);
    for (const { path, bytes } of await standInFiles(text, readShippedFile)) {
      await mkdir(dirname(join(folder, path)), { recursive: true });
      await writeFile(join(folder, path), bytes);
    }
    const given = [...(isAsWritten ? KINDLINGS_MEANING : []), ...(options.conf ?? [])];
    const settings = given.flatMap((setting) => ["--conf", setting]);
    const cwd = await workspaceFolder(options);
    const PYTHONPATH = [folder, process.env.PYTHONPATH].filter(Boolean).join(delimiter);
    const child = spawn(program, ["--master", options.master, ...settings, script, ...jobArguments], {
      cwd,
      env: { ...process.env, PYTHONPATH },
      stdio: "inherit",
    });
    for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => child.kill(signal));
    const [code, signal] = await once(child, "exit");
    if (code !== 0)
      throw new KindlingError(
        `The job failed on Spark (spark-submit ended with ${code ?? signal}). Spark's own message is above.`,
      );
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
