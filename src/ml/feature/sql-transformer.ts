import { KindlingError } from "../../core/errors.ts";
import { findTable } from "../../frame/catalog.ts";
import { activeSession } from "../../frame/session-state.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import { NeedsEngine } from "../../frame/needs-engine.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { parseStatement } from "../../frame/sql/parse-statement.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";

export interface SQLTransformerParams {
  /** A Spark SQL query, in which `__THIS__` is the DataFrame, as in `"SELECT *, a / b AS rate FROM __THIS__"`. */
  statement?: string;
}

const KIND = kindOf<SQLTransformerParams>("feature.SQLTransformer", { statement: param.text() });

/** By a transform's own copy of the parameters. */
const parsed = new WeakMap<SQLTransformerParams, Plan>();

/**
 * A step of a pipeline that is written in SQL. It is saved with the model.
 * @example
 * const frame = spark.createDataFrame([{ x: 1 }, { x: 4 }, { x: 7 }, { x: 20 }]);
 * const stage = new SQLTransformer({ statement: "SELECT *, x * x AS square FROM __THIS__" });
 * await stage.transform(frame).show();
 */
export class SQLTransformer extends stageClass(Transformer<SQLTransformerParams>, KIND) {
  /** @internal */
  override extend(input: Plan, _fields: readonly Field[], params: SQLTransformerParams): Plan {
    const { statement } = params;
    if (!statement)
      throw new KindlingError(
        'SQLTransformer needs a statement, such as "SELECT *, a / b AS rate FROM __THIS__".',
      );
    const plan = parsed.get(params);
    if (plan) return plan;
    // The statement may name other tables, and opening those takes time.
    throw new NeedsEngine(() =>
      activeSession().aside(async (run) => {
        const isThis = (table: object) => "name" in table && sameName(String(table.name), "__THIS__");
        const query = await parseStatement(statement, { parameters: {}, frames: {} }, async (table) =>
          isThis(table) ? input : findTable(table, run),
        );
        if (query.kind !== "query")
          throw new KindlingError(
            "SQLTransformer's statement must be a query. Start it with SELECT or WITH.",
          );
        parsed.set(params, query.plan);
      }),
    );
  }
}

registerStage(SQLTransformer);
