// Scores rows that mix the values of real ones, through any model's own `transform`. Every explanation works this way.
import { makeVector } from "apache-arrow";
import { KindlingError } from "../../core/errors.ts";
import { columnsToIpc } from "../../data/memory-source.ts";
import { everyRow, rowsWhere } from "../../data/row-lists.ts";
import { selectRequested, type Source } from "../../data/source.ts";
import { engineType } from "../../data/sql-text.ts";
import { DOUBLE } from "../../data/types.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import { toArrow } from "../../frame/io/to-arrow.ts";
import { scan, type Plan } from "../../frame/plan/plan.ts";
import { readColumns } from "../../frame/results/read-columns.ts";
import type { Value } from "../../frame/row.ts";
import type { Run } from "../../frame/run.ts";
import { findField, noRows } from "../../ml/columns.ts";
import { VectorAssembler } from "../../ml/feature/vector-assembler.ts";
import type { Transformer } from "../../ml/stage.ts";
import type { Predictions } from "../../ml/trial.ts";
import type { ExplainedModel } from "./explained-model.ts";
import { columnOf, readVariables, type Variable } from "./variables.ts";

const BACKGROUND_ROWS = 2000;
const PLACE = "__place";

/** A variable's value in each row to score is `values[picks[row]]`. */
export interface Picked {
  values: readonly Value[];
  picks: Uint32Array;
}

/** NaN stands for a row that the model skips. */
export interface Scores {
  scores: Predictions;
  /** For each row, the place in `scores` of what the model predicts. */
  predicted: Float64Array;
}

export class Explainer {
  /** The sampled rows that the model does not skip. They stand for what is usual. */
  background!: Uint32Array;
  /** By row of the sample. */
  scores!: Predictions;

  private constructor(
    readonly model: ExplainedModel,
    readonly sample: Plan,
    readonly variables: readonly Variable[],
    readonly run: Run,
  ) {}

  static async open(model: ExplainedModel, input: Plan, run: Run): Promise<Explainer> {
    const share = BACKGROUND_ROWS / (await run.count(input));
    if (share === Infinity) throw noRows("The explanation");
    const sample: Plan = share < 1 ? { kind: "sample", input, from: 0, to: share, seed: 0 } : input;
    const explainer = new Explainer(model, sample, await readVariables(model, sample, run), run);
    const picks = everyRow(explainer.variables[0]?.values.length ?? 0);
    if (picks.length === 0)
      throw new KindlingError("These rows have none of the columns that the model reads.");
    const { scores } = await explainer.score(explainer.variables.map(({ values }) => ({ values, picks })));
    explainer.scores = scores;
    explainer.background = rowsWhere(picks, (row) => !Number.isNaN(scores[0][row]));
    if (explainer.background.length > 0) return explainer;
    throw new KindlingError(
      "The model gives none of these rows a prediction. They may have missing values, or ones that it never saw.",
    );
  }

  /** Scores `count` rows, each of which takes a variable's value from the row of the sample that `sourceOf` names. */
  async mixed(count: number, sourceOf: (row: number, variable: number) => number): Promise<Predictions> {
    const rows = everyRow(count);
    const pickedOf = ({ values }: Variable, at: number) => ({
      values,
      picks: rows.map((row) => sourceOf(row, at)),
    });
    return (await this.score(this.variables.map(pickedOf))).scores;
  }

  /** `columns` has one for each variable. */
  score(columns: readonly Picked[]): Promise<Scores> {
    return this.run.step(undefined, async (step) => {
      const [run, count] = [step.quiet(), columns[0].picks.length];
      const rows = new DataFrame(scan(await this.sourceOf(columns, run)));
      const stages = [...this.assemblers, ...this.model.stages];
      const { plan } = stages.reduce((frame, stage) => stage.transform(frame), rows);
      const { fields } = await run.analyze(plan);
      const outputs = this.model.outputsAmong(fields);
      const isPlaced = findField(fields, PLACE) !== undefined;
      const read = await readColumns([plan], isPlaced ? [...outputs, columnNamed(PLACE)] : outputs, run);
      if (read.rows[0] > count || (!isPlaced && read.rows[0] < count))
        throw new KindlingError(
          "A stage of this model adds, merges or drops rows, so its predictions cannot be matched with them. Start its query with SELECT *, or take that step before the pipeline.",
        );
      const found = read.columns as Float64Array[];
      const places = isPlaced ? found.pop()! : everyRow(count);
      const scores = found.map((column) => {
        const all = new Float64Array(count).fill(NaN);
        for (let at = 0; at < column.length; at++) all[places[at]] = column[at];
        return all;
      });
      return { predicted: scores.pop()!, scores };
    });
  }

  /** They put the features of each vector together again. */
  private get assemblers(): Transformer[] {
    const { variables } = this;
    return [...new Set(variables.filter(({ within }) => within).map(columnOf))].map((outputCol) => {
      const inputCols = variables.flatMap((own, at) => (columnOf(own) === outputCol ? nameOf(own, at) : []));
      return new VectorAssembler({ inputCols, outputCol, handleInvalid: "keep" }) as Transformer;
    });
  }

  /** The engine looks each pick up in a list, which is quick for values of any type. */
  private async sourceOf(columns: readonly Picked[], run: Run): Promise<Source> {
    const { variables } = this;
    const stored = (ipc: Uint8Array) => run.scratchTable((name) => run.queries.insertArrow(name, ipc, true));
    const listOf = ({ name, type }: Variable, at: number) =>
      toArrow([columns[at].values], { kind: "array", element: type }, `"${name}"`);
    const lists = await stored(columnsToIpc(variables.map(listOf)));
    // Arrow's writer loses a column that shares its buffer with the one before.
    const picks = await stored(columnsToIpc(columns.map((column) => makeVector(column.picks.slice()))));
    const valueAt = (at: number) =>
      at < variables.length
        ? `CAST(lists.a${at}[picks.a${at}::BIGINT + 1] AS ${engineType(variables[at].type)})`
        : "picks.rowid::DOUBLE";
    const columnsSql = [...variables, PLACE].map((_, at) => `${valueAt(at)} AS a${at}`).join(", ");
    const table = await run.scratchTable(
      `SELECT ${columnsSql} FROM ${picks} AS picks, ${lists} AS lists ORDER BY picks.rowid`,
    );
    return {
      columns: [
        ...variables.map((own, at) => ({ name: nameOf(own, at), type: own.type })),
        { name: PLACE, type: DOUBLE },
      ],
      rowCount: columns[0].picks.length,
      scan: async (request) => `SELECT ${selectRequested(request, (at) => `a${at}`, "rowid")} FROM ${table}`,
    };
  }
}

const nameOf = ({ name, within }: Variable, at: number) => (within ? `__feature${at}` : name);
