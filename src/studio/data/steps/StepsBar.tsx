import { Plus, Redo2, TriangleAlert, Undo2 } from "lucide-react";
import type { ReactNode } from "react";
import { replaceStep } from "../../../recipe/renames.ts";
import { describeStep, type Step } from "../../../recipe/steps.ts";
import type { Prepared } from "../../tables/table-service.ts";
import { Button, IconButton } from "../../ui/Button.tsx";
import { Menu } from "../../ui/Menu.tsx";
import { useStore } from "../../ui/store.ts";
import { Chip } from "../Chip.tsx";
import { StepFailure } from "./StepFailure.tsx";
import type { RecipeFile } from "./recipe-file.ts";
import { STEP_KINDS } from "./step-kinds.ts";

interface StepsBarProps {
  recipe: RecipeFile;
  /** The result of the steps, once it is known. */
  outcome: Prepared | undefined;
  onAdd(kind: Step["kind"]): void;
  onEdit(place: number): void;
  /** What can be done with the result. */
  children: ReactNode;
}

export function StepsBar({ recipe, outcome, onAdd, onEdit, children }: StepsBarProps) {
  const { steps = [], undoable, redoable } = useStore(recipe.state);
  const failedAt = outcome?.failure === undefined ? Infinity : outcome.notices.length;
  const kinds = Object.entries(STEP_KINDS).map(([kind, item]) => ({
    ...item,
    onSelect: () => onAdd(kind as Step["kind"]),
  }));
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
              onRemove={() => recipe.change(replaceStep(steps, at, []))}
            />
          ))}
        </ol>
      )}
      {outcome?.notices.flatMap((notices, at) =>
        notices.map((text) => (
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
          <strong>Step {failedAt + 1} cannot be taken:</strong> {outcome.failure} The table below is the one
          before it.
        </StepFailure>
      )}
    </section>
  );
}
