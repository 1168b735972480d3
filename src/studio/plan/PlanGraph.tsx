import {
  ArrowDownWideNarrow,
  Boxes,
  ChevronsUpDown,
  Columns3,
  Combine,
  Database,
  Funnel,
  Layers,
  type LucideIcon,
  Merge,
  PanelTop,
  RadioTower,
  Shuffle,
  Sigma,
  Sparkles,
} from "lucide-react";
import { type CSSProperties, type KeyboardEvent, useEffect, useId, useMemo, useRef, useState } from "react";
import type { DiagramStep, Move, RowCount, StepKind } from "../../frame/diagram/diagram.ts";
import { type Box, layOut, MARK_WIDTH, STEP_WIDTH } from "./layout.ts";
import { moveDetail, moveName, sizeOf } from "./words.ts";

const ICONS: Record<StepKind, LucideIcon> = {
  source: Database,
  columns: Columns3,
  filter: Funnel,
  group: Sigma,
  join: Merge,
  union: Combine,
  sort: ArrowDownWideNarrow,
  window: PanelTop,
  layout: Boxes,
  model: Sparkles,
};

const placed = ({ x, y, height }: Box, width: number): CSSProperties => ({
  left: x - width / 2,
  top: y,
  width,
  height,
});

export function MoveMark({ move }: { move: Move }) {
  const Icon = move.kind === "broadcast" ? RadioTower : Shuffle;
  return (
    <span className="plan-move" data-move={move.kind} title={`${moveName(move)} ${moveDetail(move)}`}>
      <Icon aria-hidden />
      <span className="truncate">
        <strong>{moveName(move)}</strong> {moveDetail(move)}
      </span>
    </span>
  );
}

interface PlanGraphProps {
  steps: DiagramStep[];
  counts: RowCount[];
  chosen: number | undefined;
  onChoose(step: number): void;
}

export function PlanGraph({ steps, counts, chosen, onChoose }: PlanGraphProps) {
  const [unfolded, setUnfolded] = useState<ReadonlySet<number>>(new Set());
  const layout = useMemo(() => layOut(steps, unfolded), [steps, unfolded]);
  const [scroller, head] = [useRef<HTMLDivElement>(null), useId()];
  // A wide plan starts with its topmost step in sight.
  useEffect(() => {
    const boxes = [...scroller.current!.querySelectorAll<HTMLElement>(".plan-step")];
    boxes
      .reduce((top, box) => (box.offsetTop < top.offsetTop ? box : top))
      .scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [scroller]);

  function moveFocus(event: KeyboardEvent): void {
    const way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!way) return;
    event.preventDefault();
    const buttons = [...event.currentTarget.querySelectorAll<HTMLElement>("button")];
    buttons[buttons.indexOf(event.target as HTMLElement) + way]?.focus();
  }

  return (
    <div ref={scroller} className="plan-scroll">
      <div
        className="plan-graph"
        role="group"
        aria-label="Steps"
        style={{ width: layout.width, height: layout.height }}
        onKeyDown={moveFocus}
      >
        <svg width={layout.width} height={layout.height} aria-hidden>
          <marker
            id={head}
            viewBox="0 0 8 6"
            refX="4"
            refY="6"
            markerWidth="8"
            markerHeight="6"
            markerUnits="userSpaceOnUse"
          >
            <path d="M0 0H8L4 6Z" />
          </marker>
          {layout.arrows.map(({ path, to }, at) => (
            <path key={at} d={path} data-chosen={to === chosen} markerEnd={`url(#${head})`} />
          ))}
        </svg>
        {layout.steps.map(({ step, folded, ...box }) => (
          <button
            key={step}
            type="button"
            className={folded ? "plan-fold" : "plan-step"}
            data-kind={steps[step].kind}
            aria-pressed={folded ? undefined : step === chosen}
            style={placed(box, STEP_WIDTH)}
            onClick={() => (folded ? setUnfolded(new Set([...unfolded, step])) : onChoose(step))}
          >
            {folded ? (
              <>
                <ChevronsUpDown aria-hidden /> Show {folded.toLocaleString("en-US")} more steps
              </>
            ) : (
              <StepFace step={steps[step]} rows={counts[step]} />
            )}
          </button>
        ))}
        {layout.arrows.map(
          ({ input, to, mark }, at) =>
            input.moves.length > 0 && (
              <button
                type="button"
                key={at}
                className="plan-moves"
                style={placed(mark, MARK_WIDTH)}

                onClick={() => onChoose(to)}
              >
                {input.moves.map((move, place) => (
                  <MoveMark key={place} move={move} />
                ))}
              </button>
            ),
        )}
      </div>
    </div>
  );
}

function StepFace({ step, rows }: { step: DiagramStep; rows: RowCount }) {
  const { kind, title, detail, names, inputs, isCached } = step;
  const Icon = ICONS[kind];
  const moves = inputs.flatMap((input) =>
    input.moves.map((move) => `${moveName(move)} ${moveDetail(move)}`.trim()),
  );
  return (
    <>
      <span className="plan-title">
        <Icon aria-hidden />
        <strong className="truncate">{title}</strong>
        {isCached ? (
          <span className="badge">
            <Layers aria-hidden /> Cached
          </span>
        ) : (
          names.length > 0 && <span className="plan-name truncate">{names.join(", ")}</span>
        )}
      </span>{" "}
      <code className="truncate">{detail}</code>{" "}
      <span className="plan-size truncate">{sizeOf(step, rows)}</span>
      {moves.length > 0 && <span className="visually-hidden">, after: {moves.join("; ")}</span>}
    </>
  );
}
