// Scores plain objects with the engines, for a model that the small predictor cannot run.
import type { InputRow, ModelColumn, Prediction } from "../api/predict-node.ts";
import { KindlingError } from "../core/errors.ts";
import { isTime } from "../data/types.ts";
import { RowVector, type Cell } from "../ml/row/row-vector.ts";
import { byRow, readRow } from "../export/predict/row-model.ts";
import type { RawColumn } from "../export/scoring/operations.ts";
import { rawColumnOf } from "../export/scoring/step-operations.ts";
import { action } from "../frame/boundary.ts";
import { localSource, type LocalRow } from "../frame/io/local-rows.ts";
import { scan } from "../frame/plan/plan.ts";
import { collectRows } from "../frame/results/collect.ts";
import type { Run } from "../frame/run.ts";
import { DenseVector, SparseVector } from "../frame/vector.ts";
import { partsOfModel } from "../ml/preparation/whole-model.ts";
import type { Transformer } from "../ml/stage.ts";
import { withPredictions } from "../tracking/registry/predict.ts";
import { signatureOf, type Signature } from "../tracking/registry/signature.ts";

function plain(value: unknown): Prediction[string] {
  if (value instanceof DenseVector || value instanceof SparseVector) return [...value.toArray()];
  return typeof value === "bigint" ? String(value) : (value as Prediction[string]);
}

function engineValue(cell: Cell, { type, sqlType, parsedAs }: RawColumn) {
  if (cell instanceof RowVector) return new DenseVector(cell.toArray());
  if (typeof cell === "number" && (type === "date" || (parsedAs && isTime(parsedAs))))
    return new Date(cell * 1000);
  return cell !== null && sqlType?.kind === "string" && !parsedAs ? String(cell) : cell;
}

/** Has the interface of `RowModel`. It needs an open session. */
export class EngineModel {
  readonly inputs: readonly ModelColumn[];
  readonly outputs: readonly string[];
  readonly classes: readonly string[] | undefined;
  private readonly columns: RawColumn[];
  private readonly signature: Signature;

  constructor(private readonly model: Transformer) {
    this.signature = signatureOf(model);
    const { inputs, predictionCol, probabilityCol, classes, interval } = this.signature;
    if (!predictionCol)
      throw new KindlingError(
        `A ${this.signature.model} makes no predictions. Serve a model that ends with a classifier or regressor.`,
      );
    this.columns =
      partsOfModel(model).steps?.preparation.inputs.map(rawColumnOf) ??
      inputs.map(({ name, type }) =>
        type === "any" ? { name, type: "category" } : rawColumnOf({ name, type }),
      );
    this.inputs = this.columns.map(({ name, type }) => ({ name, type }));
    this.outputs = [predictionCol, probabilityCol, interval?.lowerCol, interval?.upperCol].flatMap(
      (name) => name || [],
    );
    this.classes = classes.length > 0 ? classes : undefined;
  }

  async predict(given: InputRow | readonly InputRow[]): Promise<Prediction | null | (Prediction | null)[]> {
    const rows = Array.isArray(given)
      ? byRow(given, (row) => this.read(row))
      : [this.read(given as InputRow)];
    // Text that a step parses may come as a number in some rows, and a column has one type.
    const groups = new Map<string, number[]>();
    const parsed = this.columns.filter(({ parsedAs }) => parsedAs);
    for (const [at, row] of rows.entries()) {
      const key = parsed.map(({ name }) => typeof (row[name] ?? "")).join();
      (groups.get(key) ?? groups.set(key, []).get(key)!).push(at);
    }
    const results = Array<Prediction | null>(rows.length);
    await action("serve", undefined, async (run) => {
      for (const places of groups.values()) {
        const scored = await this.score(places.map((at) => rows[at]) as LocalRow[], run);
        places.forEach((at, own) => (results[at] = scored[own]));
      }
    });
    return Array.isArray(given) ? results : results[0];
  }

  /** A SQLTransformer may read any column, so its model also gets the columns that are not listed inputs. */
  private read(row: InputRow): InputRow {
    const cells = readRow(this.columns, row);
    const others = this.signature.isComplete
      ? []
      : Object.entries(row).filter(([name]) => !cells.has(name.toLowerCase()));
    const known = this.columns.map((own) => [own.name, engineValue(cells.get(own.name.toLowerCase())!, own)]);
    return Object.fromEntries([...known, ...others]);
  }

  private async score(rows: LocalRow[], run: Run): Promise<(Prediction | null)[]> {
    const { predictionCol, probabilityCol, classes, indexed } = this.signature;
    const input = scan(localSource(rows));
    const plan = await withPredictions({ model: this.model }, input, run);
    const shares = probabilityCol ? classes.map((label) => `probability_${label}`) : [];
    const added = (await run.analyze(plan)).fields.slice(
      (await run.analyze(input)).fields.length + 1 + shares.length,
    );
    return (await collectRows(plan, run)).map((row) =>
      row.prediction === null
        ? null
        : {
            [predictionCol!]: indexed ? indexed.indexOf(row.prediction as string) : plain(row.prediction),
            ...(probabilityCol && { [probabilityCol]: shares.map((name) => row[name] as number) }),
            ...Object.fromEntries(added.map(({ name }) => [name, plain(row[name])])),
          },
    );
  }
}
