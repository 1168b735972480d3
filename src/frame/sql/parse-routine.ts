// Calls of the functions that CREATE FUNCTION makes.
import { scalarRoutine, tableRoutine } from "../operations/routine-calls.ts";
import type { Expr } from "../expr/expression.ts";
import { subquery } from "../plan/subquery.ts";
import type { Plan } from "../plan/plan.ts";
import { inOrder, parseGiven } from "./parse-arguments.ts";
import type { Parsers } from "./parse-window.ts";
import type { Routine } from "./statement.ts";
import { Tokens } from "./tokens.ts";

/** The functions whose bodies are being parsed. */
const entered = new Set<string>();

/** Moves to the bracket after a function's name, if it is a SQL function that gives a table, or a value. */
export function acceptRoutine(tokens: Tokens, isTable: boolean): Routine | undefined {
  const parts = [tokens.peek().value];
  while (tokens.keyword(2 * parts.length - 1) === ".") parts.push(tokens.peek(2 * parts.length).value);
  if (tokens.keyword(2 * parts.length - 1) !== "(") return undefined;
  const name = parts
    .join(".")
    .toLowerCase()
    .replace(/^spark_catalog\./, "");
  const { routines, database } = tokens.surroundings.names ?? {};
  const routine = routines?.get(name) ?? routines?.get(`${database}.${name}`);
  if (!routine && parts.length > 1)
    throw tokens.invalid("UNRESOLVED_ROUTINE", `There is no function ${name}(). See SHOW USER FUNCTIONS`);
  if (routine && routine.isTable !== isTable)
    throw isTable
      ? tokens.invalid("NOT_A_TABLE_FUNCTION", `${name}() gives a value, and no table. Call it in SELECT`)
      : tokens.invalid("NOT_A_SCALAR_FUNCTION", `${name}() gives a table. Call it in FROM`);
  for (let at = 1; routine && at < 2 * parts.length; at++) tokens.next();
  return routine;
}

/** The arguments in order, and how many of them the call's name shows. */
function parseArguments(tokens: Tokens, { name, parameters }: Routine, { expression }: Parsers) {
  tokens.expect("(");
  const given = parseGiven(tokens, () => expression(tokens));
  const withDefaults = parameters.map((own) => ({
    name: own.name,
    initial: own.initial === undefined ? undefined : expression(new Tokens(own.initial)),
  }));
  const args = inOrder(tokens, name, withDefaults, given);
  tokens.expect(")");
  return { args, shown: given.some((own) => own.name) ? args.length : given.length };
}

function parseBody<T>(tokens: Tokens, routine: Routine, parse: (body: Tokens) => T): T {
  if (entered.has(routine.name))
    throw tokens.invalid(
      "CYCLIC_FUNCTION_REFERENCE",
      `${routine.name}() calls itself, which SQL does not allow`,
    );
  entered.add(routine.name);
  try {
    const body = tokens.surroundings.enter!(routine.body, routine.database);
    const parsed = parse(body);
    body.expectEnd();
    return parsed;
  } finally {
    entered.delete(routine.name);
  }
}

export const startsQuery = (tokens: Tokens): boolean =>
  /^(select|with|values|from|table)$/.test(tokens.keyword());

export function scalarCallOf(
  tokens: Tokens,
  routine: Routine,
  { args, shown }: { args: Expr[]; shown: number },
  { expression }: Parsers,
): Expr {
  const body = parseBody(tokens, routine, (own) =>
    startsQuery(own) ? subquery("scalar", own.surroundings.parseQuery!(own)) : expression(own),
  );
  return scalarRoutine(args, routine, body, shown);
}

export function tableCallOf(tokens: Tokens, routine: Routine, args: Expr[]): Plan {
  return tableRoutine(
    routine,
    args,
    parseBody(tokens, routine, (own) => own.surroundings.parseQuery!(own)),
  );
}

export const scalarCall = (tokens: Tokens, routine: Routine, parsers: Parsers): Expr =>
  scalarCallOf(tokens, routine, parseArguments(tokens, routine, parsers), parsers);

export const tableCall = (tokens: Tokens, routine: Routine, parsers: Parsers): Plan =>
  tableCallOf(tokens, routine, parseArguments(tokens, routine, parsers).args);
