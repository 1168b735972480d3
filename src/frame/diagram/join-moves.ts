// How Spark would bring the two sides of a join together.
import { conjuncts, hasPart, type Expr } from "../expr/expression.ts";
import { sameName, type Field, type Visible } from "../expr/scope.ts";
import { analyze } from "../plan/analyze.ts";
import { sideBySide } from "../plan/join.ts";
import type { JoinType, PlanOf } from "../plan/plan.ts";
import type { Move } from "./diagram.ts";
import { byHash, isSingle, renamed, shuffleBy, type Movement, type Spread } from "./spread.ts";
import { valueOf, type Key, type Step } from "./steps.ts";

export interface Side {
  spread: Spread;
  bytes: number;
  /** What must equal the other side's keys. */
  keys: Key[];
  hint?: string;
}

export const fieldKey = ({ id, name }: Field): Key => ({ sql: id, name });

const BROADCAST_HINTS = ["broadcast", "broadcastjoin", "mapjoin"];
const SHUFFLE_HINTS = ["merge", "shuffle_merge", "mergejoin", "shuffle_hash"];

/** The sides that may be broadcast: never one whose unmatched rows are kept. */
const BROADCAST_SIDES: Record<JoinType, number[]> = {
  inner: [1, 0],
  cross: [1, 0],
  left: [1],
  semi: [1],
  anti: [1],
  right: [0],
  full: [],
};

function sizeText(bytes: number): string {
  const [amount, unit] = bytes < 2 ** 20 ? [bytes / 1024, "kB"] : [bytes / 2 ** 20, "MB"];
  return `${Math.ceil(amount).toLocaleString("en-US")} ${unit}`;
}

function whyNoBroadcast(type: JoinType, sides: Side[], limit: number): string {
  const candidates = BROADCAST_SIDES[type].map((at) => sides[at]);
  if (sides.some(({ hint = "" }) => SHUFFLE_HINTS.includes(hint))) return "A hint asks for a shuffle.";
  if (type === "full")
    return "A full join keeps the unmatched rows of both sides, so neither can be broadcast.";
  if (limit < 0) return "Broadcasts are turned off by spark.sql.autoBroadcastJoinThreshold.";
  const later = "It may still broadcast a side that turns out small as the job runs.";
  if (candidates.some(({ bytes }) => bytes === Infinity))
    return `Spark does not know the size of rows that were made in code, so it plans no broadcast. ${later}`;
  const subject = candidates.length > 1 ? "each side" : `the ${type === "right" ? "left" : "right"} side`;
  return `Spark expects ${subject} to be over the ${sizeText(limit)} that it would broadcast. ${later}`;
}

/** The spread that it gives has the right side's own ids. `limit` is the most bytes that Spark broadcasts unasked. */
export function joinMovement(type: JoinType, sides: Side[], limit: number): Movement {
  const hasKeys = sides[0].keys.length > 0;
  const isHinted = (at: number) => BROADCAST_HINTS.includes(sides[at].hint ?? "");
  const smallest = (places: number[]): number | undefined =>
    places.toSorted((a, b) => sides[a].bytes - sides[b].bytes || 0)[0];
  const mustShuffle = hasKeys && sides.some(({ hint = "" }) => SHUFFLE_HINTS.includes(hint));
  const allowed = hasKeys ? BROADCAST_SIDES[type] : [...new Set([...BROADCAST_SIDES[type], 1, 0])];
  const fitting = (places: number[]) => places.filter((at) => !mustShuffle && sides[at].bytes <= limit);
  const isInner = type === "inner" || type === "cross";
  const copied =
    smallest(allowed.filter(isHinted)) ??
    smallest(fitting(BROADCAST_SIDES[type])) ??
    smallest(fitting(allowed)) ??
    (hasKeys || isInner ? undefined : (BROADCAST_SIDES[type][0] ?? smallest(allowed)));

  if (copied !== undefined) {
    const cause = isHinted(copied)
      ? "A hint asks for it."
      : sides[copied].bytes <= limit
        ? `Spark expects this side to take about ${sizeText(sides[copied].bytes)}, and broadcasts up to ${sizeText(limit)}.`
        : "No keys must be equal, so there is nothing to shuffle by.";
    const why = `Every machine gets a copy of this side, so that the other side's rows can stay where they are. ${cause}`;
    const move: Move = { kind: "broadcast", keys: [], why };
    const [stays, copy] = [sides[1 - copied], sides[copied]];
    const equals = new Map(stays.keys.map(({ sql }, at) => [sql, copy.keys[at].sql]));
    return {
      moves: sides.map((_, at) => (at === copied ? [move] : [])),
      spread: isInner ? [...stays.spread, ...renamed(stays.spread, equals)].slice(0, 8) : stays.spread,
    };
  }
  if (!hasKeys) {
    const note = "No shuffle: each partition of one side is paired with every partition of the other.";
    return { moves: [[], []], spread: [], note };
  }
  const why = `Rows with equal keys must meet on one machine. ${whyNoBroadcast(type, sides, limit)}`;
  const isReady = ({ spread, keys }: Side) =>
    spread.some(
      (own) =>
        own.kind === "hash" &&
        own.keys.length === keys.length &&
        keys.every(({ sql }) => own.keys.includes(sql)),
    );
  if (sides.every(({ spread }) => isSingle(spread))) return { moves: [[], []], spread: sides[0].spread };
  const kept = isInner ? sides : type === "full" ? [] : [sides[type === "right" ? 1 : 0]];
  return {
    moves: sides.map((side) => (isReady(side) ? [] : [shuffleBy(side.keys, why)])),
    spread: kept.flatMap(({ keys }) => byHash(keys)),
    note: sides.some(isReady)
      ? "A side that is already partitioned by the keys is not shuffled again."
      : undefined,
  };
}

/** The pairs of values that some conditions set equal. */
function equalities(conditions: readonly Expr[], visible: Visible) {
  return conditions.flatMap(conjuncts).flatMap((part) => {
    if (part.kind !== "call" || !["=", "==", "<=>"].includes(part.name)) return [];
    const pair = part.args.flatMap((arg) => valueOf(visible, arg) ?? []);
    return pair.length === 2 ? [pair] : [];
  });
}

/** The ids that a join gives to its right side's columns, by their ids before it. */
export function rightIdsOf({ plan, relation }: Step): Map<string, string> {
  const left = analyze((plan as PlanOf<"join">).left);
  const leftIds = new Set([...left.fields, ...left.hidden].map(({ id }) => id));
  const fromRight = [...relation.fields, ...relation.hidden].filter(
    ({ id, origins }) => origins && !leftIds.has(id),
  );
  return new Map(fromRight.map(({ id, origins }) => [origins!.at(-1)!.id, id]));
}

/** The keys of each side. A filter right after inner joins counts too, as in `FROM a, b WHERE a.id = b.id`. */
export function joinKeys(step: Step): Key[][] {
  const { type, on, ...plan } = step.plan as PlanOf<"join">;
  const [left, right] = [analyze(plan.left), analyze(plan.right)];
  const { both, rightIds } = sideBySide(left, right, type);
  const named = (side: typeof left, name: string) => side.fields.find((field) => sameName(field.name, name));
  const names = on === "natural" ? left.fields.map(({ name }) => name) : Array.isArray(on) ? on : [];
  const pairs = names
    .filter((name: string) => named(right, name))
    .map((name: string) => [left, right].map((side) => fieldKey(named(side, name)!)));

  const leftIds = new Set([...left.fields, ...left.hidden].map(({ id }) => id));
  const add = (found: ReturnType<typeof equalities>, newIds: ReadonlyMap<string, string>) => {
    const oldIds = new Map(Array.from(newIds, ([before, after]) => [after, before]));
    for (const pair of found) {
      const [fromLeft, fromRight] = [leftIds, oldIds].map((ids) =>
        pair.find(({ uses }) => uses.size > 0 && [...uses].every((id) => ids.has(id))),
      );
      if (fromLeft && fromRight)
        pairs.push([fromLeft, { name: fromRight.name, sql: oldIds.get(fromRight.sql) ?? fromRight.sql }]);
    }
  };
  if (typeof on === "object" && "kind" in on) add(equalities([on], both), rightIds);
  const isInner = ({ plan: own }: Step) =>
    own.kind === "join" && (own.type === "inner" || own.type === "cross");
  for (let below = step; isInner(step) && below.consumers.length === 1;) {
    const [above] = below.consumers;
    if (above.links[0].step !== below || !(isInner(above) || above.plan.kind === "filter")) break;
    if (above.plan.kind === "filter")
      add(equalities([above.plan.condition], analyze(above.plan.input)), rightIdsOf(step));
    below = above;
  }
  return [0, 1].map((side) => pairs.map((pair) => pair[side]));
}

/** The calls that give null, or false, for a null. */
const NEEDS_VALUES =
  /^([-+*/%<>=]|[<>!=]=|<>|like|rlike|in|between|isnotnull|contains|startswith|endswith)$/i;

/** A filter that drops the unmatched rows of an outer join makes it a narrower one, of which more can be broadcast. */
export function narrowedType(step: Step): JoinType {
  const { type } = step.plan as PlanOf<"join">;
  const rightIds = new Set(rightIdsOf(step).values());
  let [keepsLeft, keepsRight] = [type === "left" || type === "full", type === "right" || type === "full"];
  if (!keepsLeft && !keepsRight) return type;
  for (let below = step; below.consumers.length === 1; [below] = below.consumers) {
    const { plan } = below.consumers[0];
    if (plan.kind !== "filter") break;
    for (const part of conjuncts(plan.condition)) {
      const takesNulls = (own: Expr) =>
        own.kind === "call"
          ? !NEEDS_VALUES.test(own.name)
          : !["column", "literal", "cast"].includes(own.kind);
      const uses = hasPart(part, takesNulls) ? [] : [...(valueOf(step.relation, part)?.uses ?? [])];
      const origins = uses.filter((id) =>
        step.relation.fields.some((field) => field.id === id && field.origins),
      );
      keepsLeft &&= !origins.some((id) => rightIds.has(id));
      keepsRight &&= origins.every((id) => rightIds.has(id));
    }
  }
  return keepsLeft ? (keepsRight ? "full" : "left") : keepsRight ? "right" : "inner";
}
