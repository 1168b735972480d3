// A file to score, read as the model's training file was.
import { rereadAsText } from "../../automl/reread-as-text.ts";
import { countOf, isStopped } from "../../core/errors.ts";
import { openSource } from "../../frame/io/open-source.ts";
import type { ReadChoices } from "../../data/reading.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { alias, call, columnAt, type Expr } from "../../frame/expr/expression.ts";
import { sameName } from "../../frame/expr/scope.ts";
import { formatNamed } from "../../frame/formats/formats.ts";
import { scanFiles } from "../../frame/io/scan-files.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import { applySteps } from "../../recipe/apply-recipe.ts";
import { withInputsKept } from "../../recipe/carry/own-steps.ts";
import type { OpenFile } from "../../recipe/open-file.ts";
import { loadSource } from "../../recipe/source/source.ts";
import { describeStep } from "../../recipe/steps.ts";
import { partsOfTable } from "../../workspace/table-names.ts";
import { convertedInputs } from "./check-inputs.ts";
import { inOrder, inputsFor, numbered, PLACE, type Scorer } from "./predict.ts";
import { signatureOf } from "./signature.ts";
import { fileOpener, openPrepared, type TableChoice } from "./prepared-table.ts";

/** The read options that describe a file's layout, which may differ from one file to the next. */
const LAYOUT = ["header", "skipRows", "skipFooter", "sep", "quote", "escape", "comment", "member", "sheet"];

const picked = (options: object, keeps = (_name: string) => true): ReadChoices =>
  Object.fromEntries(Object.entries(options).filter(([name, value]) => value !== undefined && keeps(name)));
const orUndefined = (error: unknown) => (isStopped(error) ? Promise.reject(error) : undefined);

/** Read options: the file's stored and detected ones first, then the training file's, with its layout if needed. */
async function optionsFor(scorer: Scorer, path: string, given: ReadChoices, run: Run): Promise<ReadChoices> {
  const trained: ReadChoices = partsOfModel(scorer.model).steps?.preparation.reading ?? {};
  if (Object.keys(trained).length === 0) return given;
  const own = await openSource([path], undefined, given, run.quiet()).catch(orUndefined);
  const { proven, encoding, sheets, format } = own?.detected ?? {};
  const settled = { ...picked(proven ?? {}), ...own?.chosen };
  const open = picked(trained, (name) => !(name in settled) && name !== "format");
  if (encoding?.startsWith("utf")) delete open.encoding;
  const isOfCells = (name: string) =>
    name === "sheet" ? sheets?.includes(open.sheet!) === true : !LAYOUT.includes(name);
  const tries = [picked(open, isOfCells), picked(open, (name) => name !== "skipFooter"), open].map(
    (options) => ({
      ...options,
      ...given,
    }),
  );
  if (formatNamed(format)?.storesTypes) return given;
  if (!LAYOUT.some((name) => name in open)) return tries[0];
  for (const options of tries) {
    const fits = await scanFiles([path], { options }, run.quiet())
      .then(async (plan) => convertedInputs(plan, inputsFor(scorer, (await run.analyze(plan)).fields), run))
      .catch(orUndefined);
    if (fits) return options;
  }
  return tries[0];
}

/** A file's rows. A column that the model knows as text is read as text, so that "1.50" or "True" stays so. */
export async function readForScoring(
  scorer: Scorer,
  file: string,
  run: Run,
  given: object = {},
): Promise<Plan> {
  const { path, sheet } = partsOfTable(file);
  const options = await optionsFor(scorer, path, { ...picked({ sheet }), ...picked(given) }, run);
  const plan = await scanFiles([path], { options }, run);
  const { fields } = await run.analyze(plan);
  // If the reader had to guess a format, pass the text on, so that the model's step parses it as in training.
  const hasDoubts = Boolean(run.session.readings.get(path)?.detected.questions?.length);
  const inputs = hasDoubts ? signatureOf(scorer.model, scorer.inputs).inputs : inputsFor(scorer, fields);
  const retyped = [...fields.keys()].filter(
    (at) =>
      !["string", "void"].includes(fields[at].type.kind) &&
      inputs.some(({ name, type }) => type === "string" && sameName(name, fields[at].name)),
  );
  if (retyped.length === 0) return plan;
  const texts = await rereadAsText(path, options, run);
  const asText = (await run.analyze(texts)).fields;
  const taken = retyped.filter(
    (at) => asText[at]?.name === fields[at].name && asText[at].type.kind === "string",
  );
  if (taken.length === 0) return plan;
  const [left, right] = [
    numbered(plan, [...fields.keys()].map(columnAt)),
    numbered(texts, taken.map(columnAt)),
  ];
  const valueAt = (at: number): Expr => {
    if (!taken.includes(at)) return columnAt(1 + at);
    // A mark such as "NA" stays a missing value.
    const branch = {
      condition: call("isnotnull", columnAt(1 + at)),
      value: columnAt(1 + fields.length + taken.indexOf(at)),
    };
    return alias({ kind: "case", branches: [branch] }, fields[at].name);
  };
  const joined = inOrder({ kind: "join", left, right, type: "left", on: [PLACE] });
  return select(joined, [...fields.keys()].map(valueAt));
}

/** Opens the file at `path` as the model reads it, unless its steps need the types that the Data screen gives it. */
async function openerFor(scorer: Scorer, { path, steps }: TableChoice, run: Run): Promise<OpenFile> {
  const preparation = partsOfModel(scorer.model).steps?.preparation;
  const asShown = fileOpener(run);
  const shown = await asShown(path);
  const forModel = await readForScoring(scorer, path, run.quiet());
  const [before, now] = [(await run.analyze(shown.frame.plan)).fields, (await run.analyze(forModel)).fields];
  // Steps were written for the columns as the Data screen reads them. Any type will do for a sort.
  const differs = (name: string) =>
    before.find((own) => own.name === name)?.type.kind !== now.find((own) => own.name === name)?.type.kind;
  const clashes = steps.some(
    ({ kind, madeFor = [] }) =>
      kind !== "sort" && (!preparation || madeFor.some(({ name }) => differs(name))),
  );
  const first = clashes ? shown : { ...shown, frame: new DataFrame(forModel) };
  return async (file, opening) => (file === path ? first : asShown(file, opening));
}

/** A table's rows after its own steps. The model's inputs skip those steps that the model takes itself. */
export async function readWithOwnSteps(scorer: Scorer, choice: TableChoice, run: Run): Promise<Plan> {
  const { path, steps } = choice;
  // A source says itself how its files are read, and which types its columns have.
  const hasSource = (await loadSource(run.files, path)).source.files.length > 0;
  if (steps.length === 0 && !hasSource) return readForScoring(scorer, path, run);
  const preparation = partsOfModel(scorer.model).steps?.preparation;
  const open = hasSource ? fileOpener(run) : await openerFor(scorer, choice, run);

  // A copy of the training table's steps may be about a column that rows to score lack, such as the label.
  let usable = steps;
  for (;;) {
    const { snapshot, failure } = await applySteps(path, usable, open, run);
    const at = snapshot.taken.length;
    if (failure === undefined || !preparation?.recipe.includes(describeStep(usable[at]))) break;
    usable = usable.toSpliced(at, 1);
  }
  const table = await openPrepared({ path, steps: usable }, run, open);
  const { first } = table;
  const { frame, restored = [] } = preparation
    ? await withInputsKept(first.frame, table.applied, preparation, run)
    : { frame: table.frame };
  if (restored.length > 0)
    run.notice(
      `The model prepares ${restored.map((name) => `"${name}"`).join(", ")} itself, so this file's steps were not taken on ${restored.length > 1 ? "them" : "it"}.`,
    );
  const [all, left] = [await run.count(first.frame.plan), await run.count(frame.plan)];
  if (all !== left)
    run.notice(`The steps turn the file's ${countOf(all, "row")} into ${countOf(left, "row")}.`);
  return frame.plan;
}
