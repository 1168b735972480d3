// Types, tables and functions that cross between Python and the engine.
import { isUtc, sessionDialect, shownType } from "../../data/dialect.ts";
import { zoneNamed } from "../../data/time-zones.ts";
import type { SqlType } from "../../data/types.ts";
import { Column, type WindowDefinition } from "../../frame/column.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { metadataOf } from "../../frame/ml-attributes.ts";
import { DataType, StructType } from "../../frame/schema.ts";
import { activeSession } from "../../frame/session-state.ts";
import { parseDdlText } from "../../frame/sql/parse-type.ts";
import { batchesOf, collectedBatches, Cursor } from "./values/cursor.ts";
import { byGroup } from "./values/groups.ts";
import { lazyFrame, TableBuilder, withEmptyVectors } from "./values/table.ts";
import {
  aggregateCall,
  register,
  scalarCall,
  windowCall,
  type PythonFunction,
  type WindowFunction,
} from "./values/udf.ts";
import { typeForPython } from "./values/wire-column.ts";

const exprsOf = (columns: readonly Column[]) => columns.map(({ expr }) => expr);

function schemaOf(columns: readonly Field[]): object {
  const fields = columns.map((column) => {
    const { name, type, nullable } = column;
    // Spark describes the features of a vector that a stage made, and not of one that Python gave.
    return {
      name,
      type: shownType(type),
      nullable,
      metadata: "udt" in type ? column.metadata : metadataOf(column),
    };
  });
  return typeForPython({ kind: "struct", fields });
}

export const VALUES_SERVICES = {
  dataType(given: SqlType): DataType {
    const type = withEmptyVectors(given);
    return type.kind === "struct" ? StructType.of(type.fields) : new DataType(type);
  },

  parseType: parseDdlText,

  isUtc: () => isUtc(sessionDialect().zone),

  /** The session zone's offset at each time. As in pandas, a time that the clocks show twice is the later one. */
  zoneOffsets(seconds: Float64Array, areClocks: boolean): Int32Array {
    const { offsetAt, offsetOfClock } = zoneNamed(sessionDialect().zone);
    const ofClock = (clock: number) => {
      const later = offsetAt(clock + 86_400);
      return offsetAt(clock - later) === later ? later : offsetOfClock(clock);
    };
    return Int32Array.from(seconds, areClocks ? ofClock : offsetAt);
  },

  schema: ({ plan }: DataFrame) =>
    activeSession().action("schema", undefined, async (run) => schemaOf((await run.analyze(plan)).fields)),

  stream: ({ plan }: DataFrame, rows: number) => new Cursor((run) => batchesOf(plan, rows, run)),
  collect: ({ plan }: DataFrame, rows: number) => new Cursor((run) => collectedBatches(plan, rows, run)),

  byGroup: (given: [DataFrame, Column[]][]) =>
    activeSession().action("groupBy", undefined, async (run) => {
      const sides = given.map(([{ plan }, keys]) => ({ plan, keys: exprsOf(keys) }));
      return new DataFrame(await byGroup(sides, run));
    }),

  newTable: () => new TableBuilder(),
  lazyFrame,

  call: (fn: PythonFunction, args: Column[]) => new Column(scalarCall(fn, exprsOf(args))),
  aggregate: (fn: PythonFunction, args: Column[]) => new Column(aggregateCall(fn, exprsOf(args))),
  overWindow: (fn: WindowFunction, args: Column[], { spec }: WindowDefinition) =>
    new Column(windowCall(fn, exprsOf(args), spec)),
  register,
};
