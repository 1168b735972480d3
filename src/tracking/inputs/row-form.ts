// A model's inputs for a form: the important ones first, each with a typical value.
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { ColumnSummary } from "../../ml/preparation/column-summary.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import type { Transformer } from "../../ml/stage.ts";
import type { Scorer } from "../registry/predict.ts";
import type { ModelInput } from "../registry/read-registry.ts";
import { signatureOf } from "../registry/signature.ts";
import type { RunRecord } from "../runs/read-runs.ts";
import { rowsOfRun } from "../runs/run-models.ts";
import { knownInputs, sourcesOf, type KnownInput } from "./known-inputs.ts";
import { summariseRows } from "./summarise-rows.ts";
import { amountText, shareText, timeText, valuesText } from "./value-text.ts";

const MOST_CHOICES = 200;

export interface FormInput extends ModelInput {
  /** The median or the most common value. Empty where none is known. */
  typical: string;
  /** Categories to offer, the most common first. */
  choices: string[];
  /** What it held in training, in a few words. */
  range: string;
}

/** A summary of the given rows or else the run's, for a model whose stages keep none. */
export async function missingSummary(
  model: Transformer,
  inputs: readonly ModelInput[],
  { plan, record }: { plan?: Plan; record?: RunRecord },
  run: Run,
): Promise<ColumnSummary[] | undefined> {
  const knownOf = knownInputs(model);
  if (partsOfModel(model).steps || inputs.every(({ name }) => knownOf(name).summary)) return undefined;
  const rows = plan ?? (record?.has.rows ? (await rowsOfRun(record, run)).plan : undefined);
  const columns = inputs.map(({ name }) => ({ name, isCategory: knownOf(name).seen !== undefined }));
  return rows && summariseRows(rows, columns, run);
}

function typicalOf({ summary, spellings }: KnownInput, type: string): string | undefined {
  if (summary?.kind === "text") return summary.example ?? spellings?.[0] ?? "Some text";
  if (!summary || summary.kind === "category" || !summary.spread) return undefined;
  const { median } = summary.spread;
  if (summary.kind === "date") return timeText(median);
  return type === "boolean"
    ? String(median !== 0)
    : String(Number.isInteger(median) ? median : Number(median.toPrecision(7)));
}

function rangeOf({ summary, seen }: KnownInput, choices: string[], type: string): string {
  if (!summary) return seen ? valuesText(seen, 6) : "";
  if (summary.empty === summary.rows) return "Always empty";
  const empty = summary.empty > 0 ? `; ${shareText(summary.empty / summary.rows)} empty` : "";
  if (summary.kind === "category") return valuesText(choices, 6, summary.distinct) + empty;
  if (summary.kind === "text")
    return (summary.example ? `Text such as ${valuesText([summary.example], 1)}` : "Free text") + empty;
  if (type === "boolean") return `true or false${empty}`;
  const [min, max, median] = (["min", "max", "median"] as const).map((end) =>
    amountText(summary.spread![end], summary.kind),
  );
  return `${min} to ${max}, median ${median}${empty}`;
}

/** `ranking` names the columns that the fitted stages read. A raw input is as important as the first that it goes into. */
export function formInputs(scorer: Scorer, ranking: readonly string[] = []): FormInput[] {
  const { model } = scorer;
  const [knownOf, { steps }] = [knownInputs(model, scorer.summary), partsOfModel(model)];
  const sources = steps && sourcesOf(steps.preparation);
  const order = ranking.flatMap((name) => sources?.get(name.toLowerCase()) ?? name);
  const rankOf = ({ name }: ModelInput) => (order.includes(name) ? order.indexOf(name) : order.length);
  return signatureOf(model, scorer.inputs)
    .inputs.toSorted((a, b) => rankOf(a) - rankOf(b))
    .map(({ name, type }) => {
      const known = knownOf(name);
      const { summary, seen = [] } = known;
      const levels = summary?.kind === "category" ? summary.levels.map(([level]) => level) : seen;
      const choices = type === "boolean" ? ["true", "false"] : levels.slice(0, MOST_CHOICES);
      const typical = typicalOf(known, type) ?? choices[0] ?? "";
      return { name, type, typical, choices, range: rangeOf(known, choices, type) };
    });
}
