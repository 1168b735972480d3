// Loading this starts the watching of calls, and gives `toPySpark()` its body.
import { callWatcher } from "../../core/call-watcher.ts";
import { KindlingError } from "../../core/errors.ts";
import { requireKnownOptions, requireThat } from "../../core/options.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import type { Params } from "../../ml/params.ts";
import { exportJob } from "./documents.ts";
import { saving } from "./ml-calls.ts";
import { method, ref, snakeCase } from "./python.ts";
import "./session-calls.ts";
import { newStep } from "./steps.ts";
import { stepOf } from "./values.ts";

callWatcher.toPySpark = (value, options) => {
  requireKnownOptions(options, ["format", "keepSecrets"], "toPySpark");
  const { format = "py", keepSecrets = false } = options;
  requireThat(format === "py" || format === "ipynb", "The format", '"py" or "ipynb"', format);
  const isChoice = Array.isArray(keepSecrets)
    ? keepSecrets.every(Number.isInteger)
    : typeof keepSecrets === "boolean";
  requireThat(isChoice, "keepSecrets", "true, false or a list of the secrets' numbers", keepSecrets);
  const step = stepOf(value);
  if (step.isUnknown) {
    let cause = step;
    while (cause.inputs.length > 0) cause = cause.inputs.find(({ isUnknown }) => isUnknown)!;
    throw new KindlingError(cause.notes![0]);
  }
  const title = value instanceof DataFrame ? "DataFrame" : (value as Params).name;
  const isModel = title.endsWith("Model");
  const effects =
    value instanceof DataFrame
      ? [newStep(method(ref(step), "show"), { stays: true })]
      : isModel
        ? [saving(step)]
        : [];
  const name = value instanceof DataFrame ? "result" : isModel ? "model" : snakeCase(title);
  return exportJob([{ run: { source: "", effects, names: new Map([[step, name]]), notes: new Set() } }], {
    title,
    format,
    keepSecrets,
  }).text;
};
