import { countOf } from "../../core/errors.ts";
import type { DiagramStep, Move, RowCount } from "../../frame/diagram/diagram.ts";

export const moveName = ({ kind }: Move): string => (kind === "broadcast" ? "Broadcast" : "Shuffle");

export function moveDetail({ kind, keys }: Move): string {
  const ways = {
    hash: `by ${keys.join(", ")}`,
    range: `by ranges of ${keys.join(", ")}`,
    evenly: "evenly",
    single: "to one partition",
    broadcast: "",
  };
  return ways[kind];
}

export function sizeOf({ columns }: DiagramStep, rows: RowCount): string {
  return `${typeof rows === "number" ? countOf(rows, "row") : rows ? "No count" : "… rows"} · ${countOf(columns.length, "column")}`;
}

export function summaryOf(steps: readonly DiagramStep[]): string {
  const moves = steps.flatMap(({ inputs }) => inputs.flatMap((input) => input.moves));
  const broadcasts = moves.filter(({ kind }) => kind === "broadcast").length;
  const shuffles = moves.length - broadcasts;
  const parts = [
    shuffles > 0 ? countOf(shuffles, "shuffle") : "no shuffle",
    broadcasts > 0 && countOf(broadcasts, "broadcast"),
  ];
  return `${countOf(steps.length, "step")}. On a cluster: ${parts.filter(Boolean).join(", ")}.`;
}
