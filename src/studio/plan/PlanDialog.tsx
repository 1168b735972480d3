import "./plan.css";
import { MousePointerClick, X } from "lucide-react";
import { useEffect, useId, useState } from "react";
import { createPortal } from "react-dom";
import type { Diagram, DiagramStep, RowCount } from "../../frame/diagram/diagram.ts";
import { Grid } from "../outputs/Grid.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import type { Tables } from "../tables/tables.ts";
import { useJob } from "../tables/use-job.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import { Empty, Failure, Loading, Spinner } from "../ui/states.tsx";
import { useModal } from "../ui/use-modal.ts";
import type { PlanSubject } from "./plan-service.ts";
import { MoveMark, PlanGraph } from "./PlanGraph.tsx";
import { sizeOf, summaryOf } from "./words.ts";

interface PlanDialogProps {
  tables: Tables;
  subject: PlanSubject;
  name: string | undefined;
  onClose(): void;
}

export default function PlanDialog({ tables, subject, name, onClose }: PlanDialogProps) {
  const [dialog, titleId] = [useModal(), useId()];
  const [id] = useState(() => crypto.randomUUID());
  const { value: diagram, error } = useJob((job) => tables.ask(job, "openPlan", id, subject), [id]);
  useEffect(() => () => void tables.ask({}, "closePlan", id).catch(() => {}), [tables, id]);
  const counting = useJob<RowCount[]>(
    diagram &&
      (async (job, show) => {
        let { counts } = diagram;
        while (counts.includes(null)) show((counts = await tables.ask(job, "countPlan", id)));
        return counts;
      }),
    [diagram],
  );
  const counts = counting.value ?? diagram?.counts ?? [];
  const done = counts.filter((rows) => rows !== null).length;

  // It is outside the cell, whose styles and keys are not meant for it.
  return createPortal(
    <dialog
      ref={dialog}
      className="dialog plan"
      aria-labelledby={titleId}
      onClose={onClose}
      onKeyDown={(event) => event.stopPropagation()}
    >
      <header>
        <div>
          <h2 id={titleId}>{name === undefined ? "Plan" : `Plan of ${name}`}</h2>
          <p className="muted">{diagram && summaryOf(diagram.steps)}</p>
        </div>
        {counting.busy && (
          <p className="plan-counting late" role="status">
            <Spinner /> Counting rows: {done} of {counts.length} steps
            <Button onClick={counting.stop}>Stop</Button>
          </p>
        )}
        {counting.error !== undefined && (
          <p className="plan-counting" role="status">
            {counting.error}
            <Button onClick={counting.retry}>Count the rest</Button>
          </p>
        )}
        <IconButton icon={X} label="Close" keys="Esc" onClick={() => dialog.current?.close()} />
      </header>
      {diagram ? (
        <Panes {...{ tables, id, counts }} steps={diagram.steps} />
      ) : error ? (
        <Failure title="This plan cannot be shown" text={error} />
      ) : (
        <Loading text="Reading the plan…" />
      )}
    </dialog>,
    document.body,
  );
}

function Panes({ tables, id, steps, counts }: Diagram & { tables: Tables; id: string }) {
  const [chosen, choose] = useState<number>();
  return (
    <div className="plan-panes">
      <PlanGraph {...{ steps, counts, chosen }} onChoose={choose} />
      <section className="plan-details" aria-label="The chosen step">
        {chosen === undefined ? (
          <Empty
            icon={MousePointerClick}
            title="Choose a step to see its rows"
            text={
              "The rows flow from top to bottom.\nA shuffle sends them across a cluster's network, and is usually the slowest part of a job. A broadcast copies a small table to every machine instead."
            }
          />
        ) : (
          <>
            <About step={steps[chosen]} rows={counts[chosen]} />
            <Rows key={chosen} {...{ tables, id }} step={chosen} />
          </>
        )}
      </section>
    </div>
  );
}

function About({ step, rows }: { step: DiagramStep; rows: RowCount }) {
  const moves = step.inputs.flatMap(({ moves: own, role }) => own.map((move) => ({ move, role })));
  return (
    <>
      <div>
        <h3>{step.title}</h3>
        {step.detail && <code>{step.detail}</code>}
        <p className="muted">{sizeOf(step, rows)}</p>
      </div>
      {moves.map(({ move, role }, at) => (
        <div key={at} className="plan-why">
          <p>
            <MoveMark move={move} />
            {role && (
              <span className="muted">{role === "subquery" ? "the subquery" : `the ${role} side`}</span>
            )}
          </p>
          {move.why !== moves[at + 1]?.move.why && <p>{move.why}</p>}
        </div>
      ))}
      {step.note && <p className="callout">{step.note}</p>}
      {step.isCached && (
        <p className="callout">These rows are cached, so only the first action runs the steps above them.</p>
      )}
    </>
  );
}

function Rows({ tables, id, step }: { tables: Tables; id: string; step: number }) {
  const job = useJob(
    async (running) => {
      const table = await tables.ask(running, "planRows", id, step);
      if (running.signal.aborted) tables.release(table);
      else running.signal.addEventListener("abort", () => tables.release(table));
      return table;
    },
    [id, step],
  );
  return (
    <div className="plan-rows">
      <JobStatus job={job} label="Computing the rows" />
      {job.value && <Grid table={job.value} readPage={tables.readPage} />}
    </div>
  );
}
