import { useState } from "react";
import { withoutInferred } from "../../../recipe/column-types.ts";
import type { Columns } from "../../../recipe/spark-text.ts";
import type { Step } from "../../../recipe/steps.ts";
import type { Tables } from "../../tables/tables.ts";
import { Check, type Option, Select } from "../../ui/fields.tsx";
import { FormDialog } from "../../ui/FormDialog.tsx";
import { newStep, STEP_KINDS } from "./step-kinds.ts";
import { StepFields } from "./StepFields.tsx";

/** A step that the user is writing. */
export interface Draft {
  step: Step;
  verb: string;
  /** The steps before it, and the columns that they give. */
  before: Step[];
  columns: Columns;
  /** Whether the form lets the user choose the kind of step. */
  isOfAnyKind?: boolean;
  /** The view's filters, which may become steps ahead of it. */
  filters?: Step[];
  accept(step: Step, withFilters: boolean): void;
}

const KINDS = Object.entries(STEP_KINDS).map(([kind, { label }]) => [kind, label] as Option<Step["kind"]>);

interface StepDialogProps {
  draft: Draft;
  path: string;
  tables: Tables;
  onClose(): void;
}

/** Tries the step before accepting it, so that a mistake is shown while the form is still open. */
export function StepDialog({ draft, path, tables, onClose }: StepDialogProps) {
  const { before, filters = [] } = draft;
  const [step, setStep] = useState(withoutInferred(draft.step));
  // Grouping drops the filtered columns, and a summary of all rows could be mistaken for one of those in view.
  const [withFilters, setWithFilters] = useState(
    filters.length > 0 && ["group", "pivot"].includes(step.kind),
  );

  async function submit(signal: AbortSignal): Promise<void> {
    const steps = [...before, ...(withFilters ? filters : []), step];
    await tables.ask({ signal }, "columnsAfter", path, steps);
    if (!signal.aborted) draft.accept(step, withFilters);
  }

  return (
    <FormDialog
      title={draft.isOfAnyKind ? `Insert before step ${before.length + 1}` : STEP_KINDS[step.kind].label}
      verb={draft.verb}
      onSubmit={submit}
      onClose={onClose}
    >
      {draft.isOfAnyKind && (
        <Select
          label="Step"
          value={step.kind}
          options={KINDS}
          onChange={(kind) => setStep(newStep(kind, draft.columns[0]))}
        />
      )}
      <StepFields
        key={step.kind}
        step={step}
        path={path}
        columns={draft.columns}
        tables={tables}
        onChange={setStep}
      />
      {filters.length > 0 && (
        <Check
          label="First make steps of the filters in view"
          checked={withFilters}
          onChange={setWithFilters}
        />
      )}
    </FormDialog>
  );
}
