import type { IndexedFile, Revision } from "./file-index.ts";

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const ALWAYS_KEPT = 20;
const MAX_REVISIONS = 60;
const MAX_BYTES = 100e6;

/** `isForeign` marks a state that a cell or an import wrote, and no editor. */
type State = Revision & { isForeign?: boolean };

/** The history of a notebook whose state `old` is being replaced by `next`. */
export function historyAfter(old: IndexedFile, next: IndexedFile): Revision[] {
  const { version, size, modified, history = [] } = old;
  const isMilestone =
    history.length === 0 ||
    // The state in which it was opened, restored or overwritten.
    next.writer === undefined ||
    next.writer !== old.writer ||
    // Before a pause, before a large deletion, and once a minute during steady work.
    next.modified - modified >= MINUTE / 2 ||
    next.size < size * 0.8 ||
    modified - history[0].modified >= MINUTE;
  if (!isMilestone) return history;
  const isForeign = old.writer === undefined && history.length > 0;
  const all: State[] = [{ version, size, modified, ...(isForeign && { isForeign }) }, ...history];
  // Each kind is thinned separately, so that a cell that overwrites in a loop cannot push out what the user typed.
  const kinds = [all.filter((state) => state.isForeign), all.filter((state) => !state.isForeign)];
  const kept = new Set(kinds.flatMap((states) => thinned(states, next.modified)));
  return all.filter((state) => kept.has(state));
}

/** The latest revisions, then one for each hour of the last day, then one for each day. */
function thinned(revisions: Revision[], now: number): Revision[] {
  const periodOf = ({ modified }: Revision) =>
    now - modified < DAY ? Math.floor(modified / HOUR) : -Math.floor(modified / DAY);
  let bytes = 0;
  return revisions
    .filter((revision, at) => at < ALWAYS_KEPT || periodOf(revision) !== periodOf(revisions[at - 1]))
    .filter(({ size }, at) => (bytes += size) <= MAX_BYTES || at < 3)
    .slice(0, MAX_REVISIONS);
}
