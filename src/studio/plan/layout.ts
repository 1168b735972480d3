// Places a diagram's steps in rows, sources above their users. Between two rows of steps lies a row with a slot for each arrow.
import type { DiagramInput, DiagramStep } from "../../frame/diagram/diagram.ts";

export const [STEP_WIDTH, STEP_HEIGHT, MARK_WIDTH] = [236, 78, 236];
const [FOLD_HEIGHT, MARK_HEIGHT, LINE_WIDTH, SPACE, MARGIN] = [30, 26, 4, 20, 24];
/** The height that an arrow needs to go straight down, to go sideways, and for its head. */
const [STRAIGHT, BEND, HEAD] = [11, 28, 8];
/** A run of this many plain steps in a plan of that many is folded. */
const [FEWEST_FOLDED, LONG_PLAN] = [4, 14];
const MOST_LINES = 4;

export interface Box {
  /** Of its middle. */
  x: number;
  /** Of its top. */
  y: number;
  height: number;
}

export interface Layout {
  width: number;
  height: number;
  /** `folded` counts the steps that a box stands for, which end with its own. */
  steps: (Box & { step: number; folded?: number })[];
  arrows: { path: string; input: DiagramInput; to: number; mark: Box }[];
}

interface Item extends Box {
  width: number;
  row: number;
  /** What lies right above it, from left to right. */
  above: Item[];
  below: Item[];
}

function usesOf(steps: readonly DiagramStep[]): number[] {
  const uses = steps.map(() => 0);
  for (const { inputs } of steps) for (const { step } of inputs) uses[step]++;
  return uses;
}

/** The runs of steps to fold, by their last step: the step before the run, and its length. */
function foldsOf(steps: readonly DiagramStep[], unfolded: ReadonlySet<number>) {
  const folds = new Map<number, { before: number; count: number }>();
  if (steps.length < LONG_PLAN) return folds;
  const uses = usesOf(steps);
  const isPlain = (at: number) => {
    const { kind, inputs, isCached, names } = steps[at];
    const isSimple = inputs.length === 1 && inputs[0].moves.length === 0 && !isCached && names.length === 0;
    return isSimple && uses[at] === 1 && (kind === "columns" || kind === "filter");
  };
  const seen = new Set<number>();
  for (let last = steps.length - 1; last >= 0; last--) {
    const run: number[] = [];
    for (let at = last; !seen.has(at) && isPlain(at); at = steps[at].inputs[0].step) run.push(at);
    for (const at of run) seen.add(at);
    // Its first and last steps stay in sight.
    if (run.length - 2 >= FEWEST_FOLDED && !unfolded.has(run[1]))
      folds.set(run[1], { before: run.at(-1)!, count: run.length - 2 });
  }
  return folds;
}

/** Moves the items of a row as little as it can from where they want to be, so that none overlap. */
function spreadOut(row: readonly Item[], wanted: readonly number[]): void {
  const offsets = [0];
  for (let at = 1; at < row.length; at++)
    offsets.push(offsets[at - 1] + (row[at - 1].width + row[at].width) / 2 + SPACE);
  const blocks: { count: number; start: number }[] = [];
  for (const [at, x] of wanted.entries()) {
    let block = { count: 1, start: x - offsets[at] };
    while (blocks.length > 0 && blocks.at(-1)!.start > block.start) {
      const { count, start } = blocks.pop()!;
      block = {
        count: count + block.count,
        start: (start * count + block.start * block.count) / (count + block.count),
      };
    }
    blocks.push(block);
  }
  blocks
    .flatMap(({ count, start }) => Array<number>(count).fill(start))
    .forEach((start, at) => (row[at].x = start + offsets[at]));
}

/** From the result upwards, each item goes over what it feeds. Gives the rows from the top. */
function arrange(result: Item): Item[][] {
  const rows = [[result]];
  for (let row; (row = [...new Set(rows.at(-1)!.flatMap(({ above }) => above))]).length > 0; rows.push(row)) {
    const middle = ({ below }: Item) => below.reduce((sum, { x }) => sum + x, 0) / below.length;
    row.sort((a, b) => middle(a) - middle(b));
    spreadOut(row, row.map(middle));
  }
  return rows.reverse();
}

function pathThrough(items: readonly Item[], bottomOf: (item: Item) => number, endX: number): string {
  const parts = items.slice(1).map((to, at) => {
    const [from, x] = [items[at], at === items.length - 2 ? endX : to.x];
    // The last stretch goes straight down, under the arrow's head.
    const [start, end] = [bottomOf(from), at === items.length - 2 ? to.y - HEAD : to.y];
    const middle = (start + end) / 2;
    return `V${start}C${from.x} ${middle} ${x} ${middle} ${x} ${end}V${to.y}`;
  });
  return `M${items[0].x} ${items[0].y + items[0].height}${parts.join("")}`;
}

export function layOut(steps: readonly DiagramStep[], unfolded: ReadonlySet<number>): Layout {
  const folds = foldsOf(steps, unfolded);
  const inputsOf = (at: number): DiagramInput[] =>
    folds.has(at) ? [{ step: folds.get(at)!.before, moves: [] }] : steps[at].inputs;
  const item = (row: number, width: number, height: number): Item => ({
    x: 0,
    y: 0,
    row,
    width,
    height,
    above: [],
    below: [],
  });
  const connect = (upper: Item, lower: Item) => {
    if (lower.above.includes(upper)) return;
    lower.above.push(upper);
    upper.below.push(lower);
  };

  // Rows count from the result, and a step lies above the highest of its users.
  const boxes = new Map([[steps.length - 1, item(0, STEP_WIDTH, STEP_HEIGHT)]]);
  for (let at = steps.length - 1; at >= 0; at--) {
    if (!boxes.has(at)) continue;
    for (const { step } of inputsOf(at)) {
      const row = Math.max(boxes.get(at)!.row + 2, boxes.get(step)?.row ?? 0);
      boxes.set(step, item(row, STEP_WIDTH, folds.has(step) ? FOLD_HEIGHT : STEP_HEIGHT));
    }
  }
  // The arrows from a much-used step share a line for as long as they can. `trunks` has it, from the step down.
  const uses = usesOf(steps);
  const trunks = new Map(Array.from(boxes, ([at, box]) => [at, [box]]));
  const routes = [...boxes].flatMap(([to, box]) =>
    inputsOf(to).map((input, place, all) => {
      const trunk = uses[input.step] > MOST_LINES ? trunks.get(input.step)! : [boxes.get(input.step)!];
      while (trunk.at(-1)!.row > box.row + 2) {
        trunk.push(item(trunk.at(-1)!.row - 1, LINE_WIDTH, 0));
        connect(trunk.at(-2)!, trunk.at(-1)!);
      }
      const { length } = input.moves;
      const isWide = all.length > 1 && trunk[0].row === box.row + 2;
      const slot = item(
        box.row + 1,
        isWide ? STEP_WIDTH : length > 0 ? MARK_WIDTH : LINE_WIDTH,
        length * MARK_HEIGHT,
      );
      const items = trunk.slice(0, trunk[0].row - box.row - 1);
      connect(items.at(-1)!, slot);
      connect(slot, box);
      return { input, to, slot, items: [...items, slot, box], share: (place + 1) / (all.length + 1) - 0.5 };
    }),
  );

  const rows = arrange(boxes.get(steps.length - 1)!);
  const left = rows.reduce((least, [first]) => Math.min(least, first.x - first.width / 2), 0) - MARGIN;
  const bottoms = new Map<number, number>();
  let [y, width] = [MARGIN, 0];
  for (const row of rows) {
    const sideways = Math.max(
      ...row.flatMap(({ x, below }) => below.map((lower) => Math.abs(lower.x - x))),
      0,
    );
    for (const own of row) own.y = y;
    y += Math.max(...row.map(({ height }) => height));
    bottoms.set(row[0].row, y);
    y += sideways < 1 ? STRAIGHT : Math.min(BEND + sideways / 12, 3 * BEND);
  }
  for (const own of rows.flat()) {
    own.x -= left;
    width = Math.max(width, own.x + own.width / 2 + MARGIN);
  }
  const boxOf = ({ x, y: top, height }: Item): Box => ({ x, y: top, height });
  return {
    width,
    height: y + MARGIN,
    steps: [...boxes]
      .toSorted(([a], [b]) => a - b)
      .map(([step, box]) => ({ ...boxOf(box), step, folded: folds.get(step)?.count })),
    arrows: routes.map(({ input, to, slot, items, share }) => ({
      input,
      to,
      mark: boxOf(slot),
      path: pathThrough(items, ({ row }) => bottoms.get(row)!, items.at(-1)!.x + share * STEP_WIDTH),
    })),
  };
}
