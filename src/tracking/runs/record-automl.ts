import type { SearchListener, StartedSearch } from "../../automl/observer.ts";
import type { AutoMLReport } from "../../automl/report.ts";
import { refitted } from "../../automl/interval.ts";
import { saveFrame } from "../../frame/io/save-frame.ts";
import { runPath } from "../paths.ts";
import { storeHeldOut } from "../report/held-out.ts";
import { summarise } from "./fingerprint.ts";
import { inParallel, deliver, writerFor } from "./recording.ts";
import type { RunParams } from "./run-details.ts";
import { bestSoFar } from "./trials.ts";

export function recordAutoML({ automl, params, input, run }: StartedSearch): SearchListener {
  const { session } = run;
  const writer = writerFor(run, automl.uid, {
    kind: "automl",
    name: `AutoML for ${params.labelCol}`,
    params: { ...params } as unknown as RunParams,
    seed: params.seed,
  });
  const { record, id } = writer;
  record.automl = { params };
  void writer.bestEffort(() => writer.save());
  writer.refit = (iteration, run) => refitted(params, record.automl!.report!, iteration, input, run);

  const keepRows = inParallel(writer, run, async (aside) => {
    const data = (record.data = await summarise(input, aside));
    // The held-out rows of a sample go by their numbers in the frame, which a copy would not keep.
    const isSample = record.automl?.report?.guardrails.some(({ kind }) => kind === "sample");
    if (data.hashedRows === data.rows && !isSample)
      await saveFrame(input, runPath(id, "rows"), { format: "parquet", mode: "overwrite" }, aside);
  });
  const update = (report: AutoMLReport) => {
    const { task, metric, headline, trials } = report;
    record.automl = { params, report };
    Object.assign(record.params, { task, metric });
    for (const [name, score] of Object.entries(headline?.scores ?? {})) record.metrics[name] = [[0, score]];
    record.metrics[`validation_${metric}`] = bestSoFar(report).flatMap((score, at) =>
      score === undefined ? [] : [[trials[at].iteration, score]],
    );
  };
  return {
    changed(report) {
      update(report);
      // Copy the rows only after the first trial, so as not to delay it.
      if (report.trials.length > 0) void keepRows();
      void writer.bestEffort(() => writer.changed());
    },
    async finished({ report, model, heldOut }) {
      update(report);
      await keepRows();
      await writer.bestEffort(() => session.aside((aside) => storeHeldOut(id, heldOut, aside)));
      await deliver(session, writer, model, report.endedBy === "stop" ? "stopped" : "finished");
    },
    failed: (error) => writer.endBy(error),
  };
}
