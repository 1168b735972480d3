import {
  ArrowLeft,
  ArrowRight,
  BetweenVerticalStart,
  Copy,
  Plus,
  Redo2,
  TriangleAlert,
  Undo2,
} from "lucide-react";
import { type DragEvent, type ReactNode, useState } from "react";
import { KindlingError } from "../../../core/errors.ts";
import { moveStep } from "../../../recipe/rearrange.ts";
import { replaceStep } from "../../../recipe/renames.ts";
import { describeStep, type Step } from "../../../recipe/steps.ts";
import type { Prepared } from "../../tables/table-service.ts";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { useJob } from "../../tables/use-job.ts";
import { inScreenWords } from "../../messages/screen-words.ts";
import { Button, IconButton } from "../../ui/Button.tsx";
import { Menu } from "../../ui/Menu.tsx";
import { useStore } from "../../ui/store.ts";
import { Chip } from "../Chip.tsx";
import { CopySteps } from "./CopySteps.tsx";
import { StepFailure } from "./StepFailure.tsx";
import type { RecipeFile } from "./recipe-file.ts";
import { STEP_KINDS } from "./step-kinds.ts";

interface StepsBarProps {
  path: string;
  tables: Tables;
  recipe: RecipeFile;
  /** The result of the steps, once it is known. */
  outcome: Prepared | undefined;
  onAdd(kind: Step["kind"]): void;
  onEdit(place: number): void;
  onInsert(place: number): void;
  /** What can be done with the result. */
  children: ReactNode;
}

export function StepsBar({
  path,
  tables,
  recipe,
  outcome,
  onAdd,
  onEdit,
  onInsert,
  children,
}: StepsBarProps) {
  const { steps = [], undoable, redoable } = useStore(recipe.state);
  const failedAt = outcome?.failure === undefined ? Infinity : outcome.notices.length;
  const kinds = Object.entries(STEP_KINDS).map(([kind, item]) => ({
    ...item,
    onSelect: () => onAdd(kind as Step["kind"]),
  }));
  const [copied, setCopied] = useState<number[]>();
  const [drag, setDrag] = useState<{ from: number; to?: number }>();
  const [move, setMove] = useState<{ undoable: Step[][]; from: number; to: number }>();
  // An edit drops a move. Storing a step's inferred types must not, though that also replaces `steps`.
  const isMoving = move?.undoable === undoable;
  // A move is tried first, and refused if it would stop a step that works now.
  const moving = useJob(
    isMoving &&
      (async (job) => {
        const moved = moveStep(steps, move.from, move.to);
        const tried = await tables.ask(job, "prepare", path, moved);
        tables.release(tried.table);
        const at = tried.notices.length;
        if (tried.failure !== undefined && failedAt > Math.max(at, move.from, move.to))
          throw new KindlingError(`"${describeStep(moved[at])}" would then stop: ${tried.failure}`);
        if (!job.signal.aborted) recipe.change(moved);
      }),
    [move],
  );
  const menuOf = (at: number) => [
    {
      label: "Insert a step before…",
      icon: BetweenVerticalStart,
      disabled: at > failedAt,
      onSelect: () => onInsert(at),
    },
    {
      label: "Move earlier",
      icon: ArrowLeft,
      disabled: at === 0,
      onSelect: () => setMove({ undoable, from: at, to: at - 1 }),
    },
    {
      label: "Move later",
      icon: ArrowRight,
      disabled: at === steps.length - 1,
      onSelect: () => setMove({ undoable, from: at, to: at + 1 }),
    },
    { label: "Copy to another table…", icon: Copy, onSelect: () => setCopied([at]) },
  ];
  const dragging = (at: number) => ({
    draggable: true,
    "data-is-target": drag?.to === at && drag.from !== at,
    onDragStart: () => setDrag({ from: at }),
    onDragOver: (event: DragEvent) =>
      drag && (event.preventDefault(), drag.to !== at && setDrag({ ...drag, to: at })),
    onDrop: () => drag && drag.from !== at && setMove({ undoable, from: drag.from, to: at }),
    onDragEnd: () => setDrag(undefined),
  });
  return (
    <section className="recipe" aria-label="Recipe">
      <div className="tools">
        <Menu items={kinds} align="start">
          <Button icon={Plus} disabled={!outcome?.table.columns.length || outcome.failure !== undefined}>
            Add step
          </Button>
        </Menu>
        <IconButton icon={Undo2} label="Undo" disabled={!undoable.length} onClick={() => recipe.undo()} />
        <IconButton icon={Redo2} label="Redo" disabled={!redoable.length} onClick={() => recipe.redo()} />
        {steps.length > 0 && (
          <IconButton
            icon={Copy}
            label="Copy steps to another table"
            onClick={() => setCopied([...steps.keys()])}
          />
        )}
        <span className="spacer muted truncate">{steps.length === 0 && "Steps never change the file."}</span>
        {children}
      </div>
      {steps.length > 0 && (
        <ol className="chips" aria-label="Steps">
          {steps.map((step, at) => (
            <Chip
              key={at}
              icon={STEP_KINDS[step.kind].icon}
              text={describeStep(step)}
              state={at < failedAt ? undefined : at === failedAt ? "failed" : "skipped"}
              onEdit={at <= failedAt ? () => onEdit(at) : undefined}
              menu={menuOf(at)}
              {...dragging(at)}
              onRemove={() => recipe.change(replaceStep(steps, at, []))}
            />
          ))}
        </ol>
      )}
      {isMoving && <JobStatus job={moving} label="Trying the new order" outcome="The step was not moved." />}
      {copied && (
        <CopySteps {...{ path, tables, steps }} places={copied} onClose={() => setCopied(undefined)} />
      )}
      {outcome?.notices.flatMap((notices, at) =>
        notices.map(inScreenWords).map((text) => (
          <div key={`${at} ${text}`} className="callout warning">
            <TriangleAlert aria-hidden />
            <p>
              <strong>Step {at + 1}:</strong> {text}
            </p>
          </div>
        )),
      )}
      {outcome?.failure !== undefined && (
        <StepFailure
          fixes={outcome.fixes ?? []}
          onFix={(fixed) => recipe.change(replaceStep(steps, failedAt, fixed))}
        >
          <strong>Step {failedAt + 1} cannot be taken:</strong> {inScreenWords(outcome.failure)} The table
          below is the one before it.
        </StepFailure>
      )}
    </section>
  );
}
