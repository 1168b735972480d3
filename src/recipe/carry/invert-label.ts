// Inverts the steps that made a label, such as a logarithm, to give predictions in the original units.
import { DOUBLE } from "../../data/types.ts";
import { cast, hasPart, type Expr } from "../../frame/expr/expression.ts";
import { sameName } from "../../frame/expr/scope.ts";
import { parseExpressionText } from "../../frame/expression-text.ts";
import { ONE_ROW, select } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { Inverse } from "../../ml/preparation/label-inverse.ts";
import { kindOfName } from "../../profile/kinds.ts";
import { describeStep } from "../steps.ts";
import { operationsOf, type AppliedStep } from "./carry-steps.ts";

type Functions = Inverse["functions"];

/** Functions that clamp, round or fill values without changing their units. */
const KEEPS_UNITS = /^(greatest|least|nullif|coalesce|nvl|ifnull|nanvl|b?round|positive)$/;

const varies = (part: Expr) => hasPart(part, ({ kind }) => kind === "column");

const EXP: Functions[number] = ["exp", 0];
const NEGATE: Functions[number] = ["multiply", -1];
const CLAMP: Functions[number] = ["atLeast", 0];
const UNARY_INVERSES: Record<string, Functions | undefined> = {
  ln: [EXP],
  log: [EXP],
  log1p: [EXP, ["add", -1]],
  log10: [["raise", 10]],
  log2: [["raise", 2]],
  sqrt: [CLAMP, ["power", 2]],
  cbrt: [["power", 3]],
  negative: [NEGATE],
  negate: [NEGATE],
};

/** The inverse of a call whose argument at `place` varies. `c` is its other, constant argument, if it has one. */
function inverseOfCall(name: string, place: number, c: number | undefined): Functions | undefined {
  if (KEEPS_UNITS.test(name)) return [];
  if (c === undefined) return UNARY_INVERSES[name];
  if (!Number.isFinite(c)) return undefined;
  if (name === "+") return [["add", -c]];
  if (name === "-") return place === 0 ? [["add", c]] : [NEGATE, ["add", c]];
  if (name === "*" && c !== 0) return [["divide", c]];
  if (name === "/" && place === 0 && c !== 0) return [["multiply", c]];
  if (name === "log" && place === 1 && c > 0) return [["raise", c]];
  if (["pow", "power"].includes(name) && place === 0 && c > 0 && c < 1) return [CLAMP, ["power", 1 / c]];
  return undefined;
}

async function inverted(part: Expr, run: Run): Promise<{ column: string; functions: Functions } | undefined> {
  if (part.kind === "column")
    return part.path.length === 1 ? { column: part.path[0], functions: [] } : undefined;
  if (part.kind === "alias") return inverted(part.value, run);
  if (part.kind === "cast")
    return ["double", "float", "decimal"].includes(part.type.kind) ? inverted(part.value, run) : undefined;
  // A guard such as `CASE WHEN x > 0 THEN ln(x) END` has one result that varies.
  const results =
    part.kind === "case"
      ? [...part.branches.map(({ value }) => value), ...(part.otherwise ? [part.otherwise] : [])]
      : part.kind === "call" && part.name === "if" && part.args.slice(1);
  if (results) return results.filter(varies).length === 1 ? inverted(results.find(varies)!, run) : undefined;
  if (part.kind !== "call" || part.args.length > 2 || part.args.filter(varies).length !== 1) return undefined;
  const place = part.args.findIndex(varies);
  const other = part.args.find((_, at) => at !== place);
  const query = other && (await run.select(select(ONE_ROW, [cast(other, DOUBLE)])));
  const constant = query && ((await run.queries.values<[number | null]>(query.sql))[0][0] ?? NaN);
  const [own, inner] = [inverseOfCall(part.name, place, constant), await inverted(part.args[place], run)];
  return own && inner && { column: inner.column, functions: [...own, ...inner.functions] };
}

/**
 * Undefined if the label has the units that it had in the file, or if there is no way back. `copies` are the other
 * columns of the last table that hold the label in earlier units.
 */
export async function labelInverse(
  applied: readonly AppliedStep[],
  labelCol: string,
  run: Run,
): Promise<(Omit<Inverse, "predictionCol"> & { copies: string[] }) | undefined> {
  const found = {
    labelCol,
    sourceCol: labelCol,
    steps: [] as string[],
    functions: [] as Functions,
    copies: [] as string[],
  };
  let name = labelCol;
  for (const [at, current] of [...applied.entries()].toReversed()) {
    const { step, before } = current;
    if (step.kind === "group" || step.kind === "pivot") break;
    if (step.kind === "rename" && sameName(step.to, name)) name = step.column;
    if (step.kind !== "derive" || !sameName(step.name, name)) continue;
    const [formula] = (await operationsOf(current, [name], run)) ?? [];
    const back =
      formula?.kind === "formula" &&
      sameName(formula.name, name) &&
      (await inverted(parseExpressionText(formula.sql), run));
    const source = back && before.columns.find((column) => sameName(column.name, back.column));
    if (!back || !source || !["number", "text"].includes(kindOfName(source.type))) break;
    if (!sameName(source.name, name)) {
      const renamed = (own: string, { step: later }: AppliedStep) =>
        later.kind === "rename" && sameName(later.column, own) ? later.to : own;
      found.copies.push(applied.slice(at + 1).reduce(renamed, source.name));
    }
    name = source.name;
    if (back.functions.length === 0) continue;
    found.functions.push(...back.functions);
    found.steps.unshift(describeStep(step));
    found.sourceCol = name;
  }
  const kept = applied.at(-1)?.after.columns ?? [];
  found.copies = found.copies.filter(
    (copy) => !sameName(copy, labelCol) && kept.some((own) => own.name === copy),
  );
  return found.functions.length > 0 ? found : undefined;
}
