import { countOf, KindlingError } from "../../core/errors.ts";
import type { CsvOptions } from "../../data/read-options.ts";
import { isTime, typeName, type NamedType } from "../../data/types.ts";
import { alias, call, cast, columnAt, literal, type Expr } from "../expr/expression.ts";
import { sameName, type Field } from "../expr/scope.ts";
import { select, type Plan } from "../plan/plan.ts";
import { collectRows } from "../results/collect.ts";
import type { Run } from "../run.ts";

interface Conversion extends NamedType {
  value: Expr;
  /** For a column that is parsed from text: true where a cell holds something that is not of the type. */
  misfit?: Expr;
}

/**
 * The columns of a file, as its schema declares them. As in Spark, a cell that does not fit becomes null, drops its
 * row or stops the read, by the mode. Unlike there, the user is always told.
 */
export async function withDeclaredTypes(
  plan: Plan,
  columns: readonly NamedType[],
  options: CsvOptions,
  run: Run,
): Promise<Plan> {
  const { fields } = await run.analyze(plan);
  const conversions = columns.map((column) => conversionOf(column, fields, options));
  const parsed = conversions.filter(({ misfit }) => misfit);
  const counts = parsed.map(({ misfit }, at) => alias(call("count_if", misfit!), `column ${at}`));
  const found = parsed.length > 0 ? Object.values((await collectRows(select(plan, counts), run))[0]) : [];

  let rows = plan;
  for (const [at, { name, type, misfit }] of parsed.entries()) {
    if (!found[at]) continue;
    const seen = `Column "${name}" is not ${typeName(type)} in ${countOf(Number(found[at]), "row")}`;
    const wayOut = "To see those cells, declare it as STRING.";
    if (options.mode === "FAILFAST") throw new KindlingError(`${seen}, and the mode is FAILFAST. ${wayOut}`);
    if (options.mode === "DROPMALFORMED") {
      rows = { kind: "filter", input: rows, condition: call("not", call("<=>", misfit!, literal(true))) };
      run.notice(`${seen}. Such rows are dropped. ${wayOut}`);
    } else run.notice(`${seen}, and is null there. ${wayOut}`);
  }
  return select(
    rows,
    conversions.map(({ name, value }) => alias(value, name)),
  );
}

function conversionOf({ name, type }: NamedType, fields: readonly Field[], options: CsvOptions): Conversion {
  const place = fields.findIndex((field) => sameName(field.name, name));
  const raw = place < 0 ? literal(null) : columnAt(place);
  const isText = fields[place]?.type.kind === "string" && type.kind !== "string";
  const pattern = isText && isTime(type) ? options[`${type.kind as "date" | "timestamp"}Format`] : undefined;
  let value: Expr = cast(pattern ? call("to_timestamp", raw, literal(pattern)) : raw, type);
  // A cast would cut "2.5" down to 2, where Spark's reader gives null.
  if (isText && type.kind.endsWith("int"))
    value = {
      kind: "case",
      branches: [{ condition: call("not", call("contains", raw, literal("."))), value }],
    };
  const misfit = isText ? call("and", call("isnull", value), call(">", raw, literal(""))) : undefined;
  return { name, type, value, misfit };
}
