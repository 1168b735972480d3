import { KindlingError, listNames } from "../../core/errors.ts";
import { isRunnable } from "../../notebook/document.ts";
import { staleCells } from "../../notebook/staleness.ts";
import { baseName } from "../../workspace/paths.ts";
import type { NotebookSession } from "../notebook/notebook-session.ts";
import { askWhichToKeep } from "../share/review-secrets.tsx";
import { ask } from "../ui/dialogs.tsx";
import { formatBytes } from "../ui/format.ts";
import { download } from "../workspace/workspace.ts";
import { type Companions, companionsOf } from "./companions.ts";
import "./export-to-spark.css";

const TITLE = "Export to Spark";

function whenIdle({ execution: { active } }: NotebookSession): Promise<void> {
  return new Promise((resolve) => {
    if (active.get() === undefined) return resolve();
    const stop = active.subscribe(() => active.get() === undefined && (stop(), resolve()));
  });
}

/** The first cell whose steps are unknown or out of date, from 0. */
function firstNotRun({ cells, execution }: NotebookSession): number {
  const stale = staleCells(cells);
  return cells.findIndex(
    (cell) =>
      isRunnable(cell) &&
      cell.source.trim() !== "" &&
      (execution.runs.get().get(cell.id)?.status !== "ok" || !execution.log.made(cell) || stale.has(cell.id)),
  );
}

/** Waits for the notebook to be idle, and says whether every cell has run as it is now. */
export async function hasRun(session: NotebookSession): Promise<boolean> {
  await whenIdle(session);
  return firstNotRun(session) < 0;
}

function Differences({ notes, beside }: { notes: string[]; beside: Companions | undefined }) {
  return (
    <div className="spark-differences">
      <p>
        The script is for <code>spark-submit</code>, and the notebook for Synapse, Fabric or Databricks.{" "}
        {beside ? "The notebook also runs in Jupyter." : "Both take their paths as arguments."}
      </p>
      {beside && beside.names.length > 0 && (
        <p>
          Either comes as a zip of {formatBytes(beside.bytes)}, with {listNames(beside.names, 10)} beside it.
        </p>
      )}
      {notes.length > 0 && (
        <>
          <h3>What is not the same on Spark</h3>
          <ul tabIndex={0} aria-label="What is not the same on Spark">
            {notes.map((note) => (
              <li key={note}>{note}</li>
            ))}
          </ul>
        </>
      )}
    </div>
  );
}

/** Offers the steps that the notebook's cells took as a PySpark job, after running them if need be. */
export async function exportToSpark(session: NotebookSession): Promise<void> {
  if (!(await hasRun(session))) {
    const body = `The job is written from the steps that ran, and cell ${firstNotRun(session) + 1} has not run as it is now.`;
    if (
      (await ask({ title: TITLE, body, choices: ["Cancel", "Run all and export"] })) !== "Run all and export"
    )
      return;
    await session.run();
    if (!(await hasRun(session)))
      throw new KindlingError(
        `Nothing was exported, because cell ${firstNotRun(session) + 1} did not run to its end.`,
      );
  }
  const title = baseName(session.file.path.get());
  const cells = session.cells.map(({ language, source, foreignLanguage, resultName }) => ({
    language,
    source,
    foreignLanguage,
    resultName,
  }));
  const script = await session.execution.sparkJob(cells, { title, format: "py" });
  const beside = cells.some(({ language }) => language === "python")
    ? await companionsOf(session.cells)
    : undefined;
  const choices = ["Cancel", "Download notebook", "Download script"] as const;
  const choice = await ask({
    title: TITLE,
    body: <Differences notes={script.notes} beside={beside} />,
    choices,
    focused: "Download script",
  });
  if (choice === undefined || choice === "Cancel") return;
  const format = choice === "Download script" ? "py" : "ipynb";
  const { secrets } = await session.execution.sparkJob(cells, { title, format });
  const keepSecrets = await askWhichToKeep(secrets, "Download");
  if (!keepSecrets) return;
  const { text } = await session.execution.sparkJob(cells, { title, format, keepSecrets });
  const stem = title.replace(/\.ipynb$/i, "");
  const name = format === "py" ? `${stem}.py` : `${stem} for Spark.ipynb`;
  if (!beside?.names.length) return download(name, new Blob([text]));
  const zip = await beside.zipWith(name, text);
  if (zip) download(`${stem} for Spark.zip`, zip);
}
