// Chooses the steps that become statements, in order. The others are written where they are used.
import { ifAllowed } from "./helpers.ts";
import type { Py, Step } from "./code.ts";
import { call, piecesOf, replaced, scalar, word, ref } from "./python.ts";
import type { CellSteps } from "./steps.ts";

/** A shared step of at most this many pieces is written twice, as a person would. */
const SMALL = 8;
const LARGE = 600;
const MOST_LISTED_VALUES = 20;

export interface Statement {
  /** The steps whose variables it sets. */
  targets: Step[];
  /** It refers only to the targets of earlier statements. */
  code: Py;
  notes: string[];
  /** What Kindling got for the figure that it prints. */
  result?: unknown;
  /** For a loop: `for pattern in code`. */
  pattern?: Py;
  body?: Statement[];
}

const LEFT_OUT = "Lines that only show what depends on that are left out.";

function untracedNote(values: string[]): string {
  const more = values.length - MOST_LISTED_VALUES;
  const listed = values.slice(0, MOST_LISTED_VALUES).join(", ") + (more > 0 ? ` and ${more} more` : "");
  return `The program gave these values after it had read results: ${listed}. Any that came from a result stays as it was in Kindling. "kindling export" tells which did, and computes them again.`;
}

function reachable(roots: readonly Step[]): Step[] {
  const found = new Set(roots);
  for (const step of found) for (const input of [...step.inputs, ...(step.needs ?? [])]) found.add(input);
  return [...found].toSorted((a, b) => a.at - b.at);
}

/** The statements of each cell. Notes on what is left out are added to `notes`, a set for each cell. */
export function statementsOf(
  cells: readonly CellSteps[],
  names: ReadonlyMap<Step, string>,
  notes: Set<string>[],
): Statement[][] {
  const roots = cells.map(({ effects, names: own }, at) => {
    const lost = [
      ...effects.filter(({ isUnknown, shows }) => isUnknown && shows),
      ...[...own.keys()].filter(({ isUnknown }) => isUnknown),
    ];
    for (const step of reachable(lost).filter(({ isUnknown, inputs }) => isUnknown && inputs.length === 0))
      notes[at].add(`${step.notes![0]} ${LEFT_OUT}`);
    return [...effects, ...own.keys()].filter((step) => !lost.includes(step));
  });
  const steps = reachable(roots.flat());
  const users = new Map(steps.map((step) => [step, [] as Step[]]));
  for (const step of steps) for (const input of step.inputs) users.get(input)!.push(step);

  // `cache()` joins the line that makes its DataFrame, when nothing came between.
  const cached = new Map<Step, Step>();
  for (const step of steps) {
    const target = step.caches;
    if (target && !target.partOf && target.cell === step.cell && users.get(target)![0] === step)
      cached.set(target, step);
  }

  const written = new Map<
    Step,
    { code: Py; notes: string[]; untraced: string[]; before: Step[]; isStatement: boolean }
  >();
  for (const step of steps) {
    const own = { notes: [...(step.notes ?? [])], untraced: [] as string[], before: [...(step.needs ?? [])] };
    let code = replaced(step.code, ({ step: input }) => {
      const inner = input && written.get(input)!;
      if (inner?.isStatement) own.before.push(input!);
      if (!inner || inner.isStatement) return undefined;
      own.notes.push(...inner.notes);
      own.untraced.push(...inner.untraced);
      own.before.push(...inner.before);
      return inner.code;
    });
    own.untraced = own.untraced.concat(step.untraced ?? []);
    if (cached.has(step)) code = ifAllowed(code, "cache");
    const size = [...piecesOf(code)].length;
    const isShared =
      users.get(step)!.length > 1 &&
      (size > SMALL || !/^(column|window|stage|summary)$/.test(step.noun ?? ""));
    const isStatement =
      !step.isParameter &&
      (isShared || size > LARGE || names.has(step) || cached.has(step) || !!step.stays || !!step.partOf);
    written.set(step, { ...own, code, isStatement });
  }

  const done = new Set(cached.values());
  const write = (step: Step): Statement[] => {
    const { code, notes: said, untraced } = written.get(step)!;
    const own = untraced.length > 0 ? [...said, untracedNote([...new Set(untraced)])] : said;
    const isUsed = names.has(step) || users.get(step)!.length > 0;
    const statement = { targets: step.parts ?? (isUsed ? [step] : []), code, notes: [...new Set(own)] };
    if (step.label === undefined) return step.partOf ? [] : [statement];
    const subject = step.subject && names.get(step.subject);
    const print = (value: Py) =>
      call(word("print"), [scalar(`${step.label}${subject ? ` of ${subject}` : ""}:`), value]);
    const { result } = step;
    return isUsed
      ? [statement, { targets: [], code: print(ref(step)), notes: [], result }]
      : [{ ...statement, code: print(code), result }];
  };
  return cells.map(({ cell }, at) => {
    const wanted = new Set([
      ...steps.filter((step) => cell && step.cell === cell && written.get(step)!.isStatement),
      ...roots[at],
    ]);
    for (const step of wanted) {
      if (done.has(step)) wanted.delete(step);
      else for (const earlier of written.get(step)!.before) if (!done.has(earlier)) wanted.add(earlier);
    }
    for (const step of wanted) done.add(step);
    return [...wanted].toSorted((a, b) => a.at - b.at).flatMap(write);
  });
}
