import { afterEach, beforeEach, expect, test, vi } from "vitest";
import type { ProgressOutput } from "../core/output.ts";
import { Terminal } from "./terminal.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function told(milliseconds: number, ending: Partial<ProgressOutput> = {}): string[] {
  const terminal = new Terminal();
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const work = { kind: "progress", id: "a", label: "Working", state: "running" } as const;
  terminal.print(work);
  terminal.print({ ...work, fraction: 0.5 });
  vi.advanceTimersByTime(milliseconds);
  terminal.print({ ...work, state: "done", ...ending });
  vi.runAllTimers();
  const lines = write.mock.calls.map(([text]) => String(text).trimEnd());
  write.mockRestore();
  return lines;
}

test("only work that lasts is announced", () => {
  expect(told(2000)).toEqual([]);
  expect(told(9000)).toEqual(["Working…", "Working: done"]);
  expect(told(9000, { state: "failed" })).toEqual(["Working…"]);
});

test("a quick fit still gives its summary", () => {
  expect(told(10, { loss: [2, 1], detail: "2 iterations" })).toEqual([
    expect.stringContaining("2 iterations"),
  ]);
});
