import { RecordBatch, Schema, Table, tableToIPC, type Data, type Struct } from "apache-arrow";
import { KindlingError } from "../../core/errors.ts";
import { partName, requireReplaceable, successMarker } from "../../data/write-parts.ts";
import { parquet } from "../../frame/formats/parquet.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { FileContent } from "../../workspace/file-store.ts";
import { joinPath } from "../../workspace/paths.ts";
import { plainValue, type ParamSpec } from "../param-specs.ts";
import type { Kind } from "../params.ts";
import { arrowData } from "./arrow-data.ts";
import { savedStruct, type SavedType } from "./data-types.ts";
import { doublesToJson } from "./doubles.ts";
import { matrixJson, vectorJson } from "./linear-algebra.ts";

/** Kindling's own version of a saved model. Spark ignores the field. */
export const MODEL_FORMAT = 1;
/** The oldest Spark whose layout this is. Spark picks its reader by this field. */
const SPARK_VERSION = "3.5.0";

export function stageFolder(uids: readonly string[], at: number): string {
  return `stages/${String(at).padStart(String(uids.length).length, "0")}_${uids[at]}`;
}

/** Gathers one stage's files, so that the whole model can be written in one step. */
export class StageWriter {
  constructor(
    private readonly run: Run,
    private readonly files: FileContent[],
    private readonly folder = "",
  ) {}

  inside(folder: string): StageWriter {
    return new StageWriter(this.run, this.files, joinPath(this.folder, folder));
  }

  metadata(...described: Parameters<typeof metadataText>): void {
    this.metadataLine(metadataText(...described));
  }

  metadataLine(json: string): void {
    this.add("metadata", partName(0, ""), new TextEncoder().encode(`${json}\n`));
  }

  /** What the stage learned, as one row of Parquet. */
  data(columns: Record<string, SavedType>, row: object): Promise<void> {
    return this.table("data", columns, [row]);
  }

  async table(folder: string, columns: Record<string, SavedType>, rows: readonly object[]): Promise<void> {
    const type = savedStruct(columns);
    const rowType = type.arrow as Struct;
    const table = new Table(
      new RecordBatch(new Schema(rowType.children), arrowData(rows, rowType) as Data<Struct>),
    );
    const bytes = await this.run.codec.encode(tableToIPC(table), {
      "org.apache.spark.sql.parquet.row.metadata": JSON.stringify(type.spark),
    });
    this.add(folder, partName(0, ".snappy.parquet"), bytes);
  }

  /** A plan's rows, for a table that is large or whose types are the user's. */
  async frame(folder: string, plan: Plan): Promise<void> {
    const { fields, sql } = await this.run.select(plan);
    const columns = fields.map(({ name, type }, at) => ({ name, type, id: `a${at}` }));
    const table = { from: `(${sql})`, columns, schema: fields };
    const parts = await parquet.write.parts(table, this.run, {});
    const path = joinPath(this.folder, folder);
    for (const [at, bytes] of parts.entries())
      this.files.push({ path: joinPath(path, partName(at, parquet.write.ending)), bytes });
    this.files.push(successMarker(path));
  }

  private add(folder: string, name: string, bytes: Uint8Array): void {
    const path = joinPath(this.folder, folder);
    this.files.push({ path: joinPath(path, name), bytes }, successMarker(path));
  }
}

/** `facts` are further fields of the metadata. Spark ignores those whose names start with `kindling`. */
export function metadataText(
  stage: { kind: Kind<object>; uid: string; given: object; defaults: object },
  given: object = stage.given,
  facts: object = {},
): string {
  const specs = stage.kind.specs as Record<string, ParamSpec | undefined>;
  const paramMap = (values: object) =>
    jsonObject(Object.entries(values).map(([name, value]) => [name, paramJson(specs[name], value)]));
  const header = {
    class: stage.kind.className,
    timestamp: Date.now(),
    sparkVersion: SPARK_VERSION,
    uid: stage.uid,
    kindlingFormat: MODEL_FORMAT,
    ...facts,
  };
  return jsonObject([
    ...Object.entries(header).map(([name, value]) => [name, JSON.stringify(value)]),
    ["paramMap", paramMap(given)],
    ["defaultParamMap", paramMap(stage.defaults)],
  ]);
}

export function paramJson(spec: ParamSpec | undefined, value: unknown): string {
  if (spec?.type === "vector") return vectorJson(plainValue(value) as number[]);
  if (spec?.type === "matrix") return matrixJson(plainValue(value) as number[][]);
  return spec?.isDouble ? doublesToJson(value as number) : JSON.stringify(value);
}

function jsonObject(members: string[][]): string {
  return `{${members.map(([name, json]) => `${JSON.stringify(name)}:${json}`).join(",")}}`;
}

/** Whether something is at the path. It fails if so, unless that is to be replaced. */
export async function isReplacing(path: string, overwrite: boolean, run: Run): Promise<boolean> {
  const isTaken = (await run.files.list(path)).length > 0;
  if (!isTaken || overwrite) return isTaken;
  throw new KindlingError(
    `"${path}" already exists. Save to another path, or replace it with write().overwrite().save(path).`,
  );
}

export async function saveStage(
  path: string,
  overwrite: boolean,
  run: Run,
  write: (writer: StageWriter) => Promise<void>,
): Promise<void> {
  if (await isReplacing(path, overwrite, run)) await requireReplaceable(run.files, path);
  const files: FileContent[] = [];
  await write(new StageWriter(run, files));
  await run.files.writeFolder(path, files);
}
