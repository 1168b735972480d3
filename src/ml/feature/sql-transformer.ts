import { KindlingError } from "../../core/errors.ts";
import { defineLookup } from "../../frame/callbacks.ts";
import { findTable } from "../../frame/catalog.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import { inSession } from "../../frame/plan/dialects.ts";
import { definePlan } from "../../frame/rules.ts";
import { sameName } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { parseStatement } from "../../frame/sql/parse-statement.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";

export interface SQLTransformerParams {
  /** A Spark SQL query, in which `__THIS__` is the DataFrame, as in `"SELECT *, a / b AS rate FROM __THIS__"`. */
  statement?: string;
}

const KIND = kindOf<SQLTransformerParams>("feature.SQLTransformer", { statement: param.text() });

interface Query {
  input: Plan;
  statement?: string;
}

/** A lookup, because the statement may name other tables, and opening those takes time. */
const parsed = defineLookup(async ({ input, statement }: Query, run) => {
  if (!statement)
    throw new KindlingError(
      'SQLTransformer needs a statement, such as "SELECT *, a / b AS rate FROM __THIS__".',
    );
  const isThis = (table: object) => "name" in table && sameName(String(table.name), "__THIS__");
  const query = await parseStatement(statement, { parameters: {}, frames: {} }, async (table) =>
    isThis(table) ? input : findTable(table, run),
  );
  if (query.kind === "query") return query.plan;
  throw new KindlingError("SQLTransformer's statement must be a query. Start it with SELECT or WITH.");
});
const queried = definePlan("sqlTransformer", (_input, _fields, query: Query) => parsed(query));

/**
 * A step of a pipeline that is written in SQL. It is saved with the model.
 * @example
 * const frame = spark.createDataFrame([{ x: 1 }, { x: 4 }, { x: 7 }, { x: 20 }]);
 * const stage = new SQLTransformer({ statement: "SELECT *, x * x AS square FROM __THIS__" });
 * await stage.transform(frame).show();
 */
export class SQLTransformer extends stageClass(Transformer<SQLTransformerParams>, KIND) {
  /** @internal */
  override rowOperations({ statement = "" }: SQLTransformerParams): Operation[] {
    return [{ inputs: [], outputs: [], statement }];
  }

  /** @internal */
  override transformWith(frame: DataFrame, { statement }: SQLTransformerParams): DataFrame {
    const input = planOf(frame, "transform");
    return new DataFrame(inSession(queried(input, { input, statement })));
  }
}

registerStage(SQLTransformer);
