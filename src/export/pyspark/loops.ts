// A loop in TypeScript leaves the same statements many times over. This rolls them up again.
import type { Py, Step } from "./code.ts";
import { call, imported, list, piecesOf, ref, replaced, tuple, word } from "./python.ts";
import type { Statement } from "./statements.ts";
import { newStep } from "./steps.ts";

const LONGEST_BODY = 12;
const FEWEST_TURNS = 3;

const isLeaf = ({ kind }: Py) => kind === "value" || kind === "step";
const idOf = ({ text, step }: Py) => (step ? `#${step.at}` : text);
const leavesOf = (turn: readonly Statement[]) =>
  turn.flatMap(({ code }) => [...piecesOf(code)].filter(isLeaf));

/** Equal for turns that differ only in values and in variables from outside. */
function shapeOf(turn: readonly Statement[]): string {
  const own = turn.flatMap(({ targets }) => targets);
  const shape = (piece: Py) =>
    isLeaf(piece) ? `?${own.indexOf(piece.step!)}` : `${piece.kind} ${piece.text} ${piece.parts.length}`;
  return JSON.stringify(turn.map(({ targets, code }) => [targets.length, [...piecesOf(code)].map(shape)]));
}

/** `uses` counts the mentions of each variable in the whole job. */
export function rolledUp(
  statements: readonly Statement[],
  uses: ReadonlyMap<Step, number>,
  names: ReadonlyMap<Step, string>,
): Statement[] {
  const keepsToItself = (turn: Statement[]) => {
    const leaves = leavesOf(turn);
    const isLocal = (target: Step) =>
      !names.has(target) && (uses.get(target) ?? 0) === leaves.filter(({ step }) => step === target).length;
    return turn.every(({ targets }) => targets.every(isLocal));
  };
  const turnsFrom = (start: number, length: number) => {
    const turns: Statement[][] = [];
    for (let at = start, shape = ""; at + length <= statements.length; at += length) {
      const turn = statements.slice(at, at + length);
      if (shapeOf(turn) !== (shape ||= shapeOf(turn)) || !keepsToItself(turn)) break;
      turns.push(turn);
    }
    return turns.length >= FEWEST_TURNS + Number(length === 1) ? turns : [];
  };
  const rolled: Statement[] = [];
  for (let at = 0; at < statements.length;) {
    let best: Statement[][] = [];
    for (
      let length = 1;
      length <= LONGEST_BODY && at + FEWEST_TURNS * length <= statements.length;
      length++
    ) {
      const turns = turnsFrom(at, length);
      if (turns.flat().length > best.flat().length) best = turns;
    }
    rolled.push(best.length > 0 ? loopOf(best, names) : statements[at]);
    at += Math.max(1, best.flat().length);
  }
  return rolled;
}

interface Varying {
  variable: Step;
  values: Py[];
}

function loopOf(turns: Statement[][], names: ReadonlyMap<Step, string>): Statement {
  const [first] = turns;
  const own = first.flatMap(({ targets }) => targets);
  const rows = turns.map(leavesOf);
  const keys = new Map(
    first.flatMap(({ code }) =>
      [...piecesOf(code)].flatMap(({ kind, parts }) =>
        kind === "pair" ? [[parts[1], parts[0].text] as const] : [],
      ),
    ),
  );
  const varying = new Map<string, Varying>();
  const variables = rows[0].map((leaf, at) => {
    const values = rows.map((row) => row[at]);
    if (own.includes(leaf.step!) || new Set(values.map(idOf)).size === 1) return undefined;
    const id = JSON.stringify(values.map(idOf));
    const stems = new Set(values.map(({ step }) => step && names.get(step)?.replace(/_\d+$/, "")));
    const noun = leaf.step ? (stems.size === 1 && [...stems][0]) || leaf.step.noun : keys.get(leaf);
    if (!varying.has(id)) varying.set(id, { variable: newStep(word(""), { noun }), values });
    return varying.get(id)!.variable;
  });

  const settings = [...varying.values()]
    .filter(({ values }) => !values[0].step)
    .map(({ variable }) => ref(variable));
  let place = 0;
  const body = first.map(({ targets, code }) => {
    const varied = replaced(code, (piece) =>
      isLeaf(piece) ? (variables[place++] ? ref(variables[place - 1]!) : piece) : undefined,
    );
    const isFigure = code.parts[0]?.text === "print" && varied.parts[1].kind === "value";
    return {
      targets,
      notes: [],
      code: isFigure ? call(code.parts[0], [...settings, ...varied.parts.slice(1)]) : varied,
    };
  });
  const notes = [...new Set(turns.flat().flatMap((statement) => statement.notes))];

  const axes = factorsOf([...varying.values()]);
  const pattern = (parts: Py[]) => (parts.length === 1 ? parts[0] : tuple(parts));
  const lists = axes.map((axis) =>
    list(axis[0].values.map((_, turn) => pattern(axis.map(({ values }) => values[turn])))),
  );
  const targets = axes.flat().map(({ variable }) => variable);
  if (axes.length === 0)
    return {
      targets,
      pattern: word("_"),
      code: call(word("range"), [word(String(turns.length))]),
      notes,
      body,
    };
  return {
    targets,
    pattern: pattern(axes.map((axis) => pattern(axis.map(({ variable }) => ref(variable))))),
    code: lists.length === 1 ? lists[0] : call(imported("itertools", "product"), lists),
    notes,
    body,
  };
}

/** Splits the turns of nested loops into each loop's own, the outermost first. */
function factorsOf(all: Varying[]): Varying[][] {
  const turns = all[0]?.values.length ?? 0;
  for (let inner = Math.floor(turns / 2); inner > 1; inner--) {
    if (turns % inner !== 0) continue;
    const follows = (source: (turn: number) => number) => (own: Varying) =>
      own.values.every((value, turn) => idOf(value) === idOf(own.values[source(turn)]));
    const outside = all.filter(follows((turn) => turn - (turn % inner)));
    const inside = all.filter(follows((turn) => turn % inner));
    if (outside.length === 0 || inside.length === 0 || outside.length + inside.length < all.length) continue;
    return [
      outside.map((own) => ({ ...own, values: own.values.filter((_, turn) => turn % inner === 0) })),
      ...factorsOf(inside.map((own) => ({ ...own, values: own.values.slice(0, inner) }))),
    ];
  }
  return all.length > 0 ? [all] : [];
}
