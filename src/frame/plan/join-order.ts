// What a join can spare when the step above streams its rows, or needs no order.
import { ROW_ID } from "../../data/source.ts";
import type { Demand } from "./fragment.ts";
import type { JoinType } from "./plan.ts";
import type { Relation } from "./relation.ts";

export const RIGHT_ROW = "right_row";

/** The row numbers of a side that is no larger take this many bits. */
const SIDE_BITS = 31;
/** So many joins' numbers fit in the engine's largest integer. */
const MOST_JOINS = 3;
/** A side up to this size is cheap to hash again for each part of the other. */
const MOST_BROADCAST_ROWS = 2 ** 20;

export type Side = "left" | "right";

export interface JoinOrder {
  /** What to ask of each side, beside its columns. */
  hints: Record<Side, Partial<Demand>>;
  /** Set when the other side is streamed. */
  broadcast?: Side;
  /** Set when the rows are left unsorted: SQL for a number that sorts as their `ROW_ID` would, if that is wanted. */
  unsorted?: { rowId?: string };
}

/** `isPlain` says that the condition reads nothing but the two rows' columns. */
export function joinOrder(
  type: JoinType,
  sides: Record<Side, Relation>,
  { columns, anyOrder, streaming }: Demand,
  isPlain: boolean,
): JoinOrder {
  const order: JoinOrder = { hints: { left: {}, right: {} } };
  const [left, right] = [sides.left.extent.largestTable, sides.right.extent.largestTable];
  if (!isPlain || Math.max(left, right) >= 2 ** SIDE_BITS) return order;
  const isNumbered = columns.has(ROW_ID);
  if (columns.size === 0 || (anyOrder && !isNumbered)) {
    order.unsorted = {};
    order.hints = { left: { anyOrder: true }, right: { anyOrder: true } };
  } else if (anyOrder && type !== "full") {
    // A join beneath is one of the steps that combine rows.
    const joins = type === "right" ? MOST_JOINS : sides.left.extent.combining;
    order.hints.left.anyOrder = joins < MOST_JOINS || undefined;
    order.unsorted = { rowId: sortingNumber(type, joins > 0 && joins < MOST_JOINS) };
  }

  const [streamed, broadcast]: Side[] = left >= right ? ["left", "right"] : ["right", "left"];
  const keepsUnmatched =
    type === "full" || type === broadcast || (streamed === "right" && /semi|anti/.test(type));
  const keepsOrder = order.unsorted || (streamed === (type === "right" ? "right" : "left") && !isNumbered);
  const isWorthIt = Math.min(left, right) <= MOST_BROADCAST_ROWS && !sides[streamed].small;
  if (!streaming || keepsUnmatched || !keepsOrder || !isWorthIt) return order;
  order.hints[streamed].streaming = streaming;
  return { ...order, broadcast };
}

function sortingNumber(type: JoinType, isWide: boolean): string {
  if (type === "semi" || type === "anti") return ROW_ID;
  const [first, second] = type === "right" ? [RIGHT_ROW, ROW_ID] : [ROW_ID, RIGHT_ROW];
  return `((${first}::${isWide ? "HUGEINT" : "BIGINT"} << ${SIDE_BITS}) | coalesce(${second}, 0))`;
}
