import fc from "fast-check";
import { expect, test } from "vitest";
import type { DiagramStep } from "../../frame/diagram/diagram.ts";
import { layOut, STEP_WIDTH } from "./layout.ts";

/** Each step reads the one before it, and may read any earlier ones too. */
function planOf(choices: { others: number[]; isMoved: boolean }[]): DiagramStep[] {
  return choices.map(({ others, isMoved }, at) => ({
    kind: "columns",
    title: "",
    detail: "",
    names: [],
    columns: [],
    isCached: false,
    inputs: (at === 0 ? [] : [at - 1, ...others.map((other) => other % at)]).map((step) => ({
      step,
      moves: isMoved ? [{ kind: "single", keys: [], why: "" }] : [],
    })),
  }));
}

test("nothing overlaps or lies outside, and every arrow leads down", () => {
  const choice = fc.record({ others: fc.array(fc.nat(), { maxLength: 2 }), isMoved: fc.boolean() });
  fc.assert(
    fc.property(fc.array(choice, { minLength: 1, maxLength: 25, size: "max" }), (choices) => {
      const { width, height, steps, arrows } = layOut(planOf(choices), new Set());
      const boxes = [...steps, ...arrows.flatMap(({ input, mark }) => (input.moves.length > 0 ? mark : []))];
      const top = (step: number) => steps.find((box) => box.step === step)!.y;
      const overlaps = boxes.flatMap((a, at) =>
        boxes
          .slice(0, at)
          .filter((b) => Math.abs(a.x - b.x) < STEP_WIDTH && a.y < b.y + b.height && b.y < a.y + a.height),
      );
      expect(overlaps).toEqual([]);
      expect(
        boxes.filter(
          (box) => box.x < STEP_WIDTH / 2 || box.x > width - STEP_WIDTH / 2 || box.y + box.height > height,
        ),
      ).toEqual([]);
      expect(arrows.filter(({ input, to }) => top(input.step) >= top(to))).toEqual([]);
    }),
    { seed: 21 },
  );
});

test("a long run of plain steps is folded until it is asked for", () => {
  const steps = planOf(Array.from({ length: 5000 }, () => ({ others: [], isMoved: false })));
  const folded = layOut(steps, new Set()).steps.map(({ step, folded: count }) => [step, count]);
  expect(folded).toEqual([
    [0, undefined],
    [1, undefined],
    [4997, 4996],
    [4998, undefined],
    [4999, undefined],
  ]);
  expect(layOut(steps, new Set([4997])).steps).toHaveLength(5000);
});
