import { type FormEvent, useState } from "react";
import { formatAmount } from "../../charts/amounts.ts";
import { type Costs, mirrored, underThreshold } from "../../tracking/decisions/decision.ts";
import { Section } from "../experiments/parts.tsx";
import { refreshRecords } from "../experiments/records.ts";
import { RecordTable } from "../experiments/RecordTable.tsx";
import { RunChart } from "../experiments/RunChart.tsx";
import { ScoreFile } from "../models/ScoreFile.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import type { AnswerOf } from "../tables/tables.ts";
import { useAnswer, useJob } from "../tables/use-job.ts";
import { Button } from "../ui/Button.tsx";
import { Input, Select } from "../ui/fields.tsx";
import { formatShare, PROFIT_COLUMNS, profitMethodText, verdictText, waysToAct } from "./decision-words.ts";
import type { TabProps, ThresholdProps } from "./tab-props.ts";
import { thresholdsStored } from "./use-threshold.ts";

export function DecideTab({
  run,
  report: { classes, labelCol },
  runtime,
  threshold,
  onThreshold,
}: TabProps & ThresholdProps) {
  const { tables } = runtime;
  const isPair = classes.length === 2;
  const decision = run.decision && underThreshold(run.decision, classes, threshold);
  const [className, setClassName] = useState(decision?.className ?? classes[isPair ? 1 : 0]);
  const [cost, setCost] = useState(String(decision?.cost ?? ""));
  const [value, setValue] = useState(String(decision?.value ?? ""));
  const [asked, setAsked] = useState<Costs & { className: string }>();

  const storing = useJob(
    asked &&
      (async (running) => {
        await thresholdsStored();
        const best = await tables.ask(running, "setCosts", run.id, asked);
        if (isPair) onThreshold(mirrored(best, asked.className, classes));
        await refreshRecords();
      }),
    [asked],
  );
  const job = useAnswer(decision !== undefined && !storing.busy && tables, "profit", run.id, decision!);
  const submit = (event: FormEvent) => {
    event.preventDefault();
    if (!storing.busy) setAsked({ className, cost: Number(cost), value: Number(value) });
  };
  const isEdited =
    className !== decision?.className || Number(cost) !== decision.cost || Number(value) !== decision.value;
  return (
    <>
      <Section title="Costs">
        <form className="fields costs" onSubmit={submit}>
          <Input
            label="Cost of an action"
            type="number"
            required
            min={0}
            step="any"
            value={cost}
            onChange={setCost}
          />
          <Input
            label="Value of a success"
            type="number"
            required
            min={0}
            step="any"
            value={value}
            onChange={setValue}
          />
          <Select
            label="A success is"
            value={className}
            options={classes.map((name) => [name, `${labelCol} = ${name}`] as const)}
            onChange={setClassName}
          />
          <Button type="submit" look={isEdited ? "primary" : undefined}>
            Find the best threshold
          </Button>
        </form>
        <p className="muted small">
          Every row that you act on costs the first amount, and each success among them earns the second. If
          the action works only some of the time, or some would succeed without it, enter what it gains on
          average. The run keeps the costs and the threshold, and a model that you register takes them along.
        </p>
        <JobStatus job={storing} label="Finding the best threshold" />
        <JobStatus job={job} label="Drawing the profit curve" />
      </Section>
      {job.value && job.error === undefined && (
        <div className="stack" data-stale={!job.fresh || isEdited}>
          <Verdict {...job.value} />
          <Section title="Profit on the held-out rows">
            <RunChart chart={job.value.chart} runs={[run]} />
            <RecordTable
              label="Ways to act"
              rows={waysToAct(job.value)}
              keyOf={([name]) => name}
              columns={[
                { title: "Act on", wide: true, cell: ([name]) => name },
                ...PROFIT_COLUMNS.map(([title, member]) => ({
                  title,
                  numeric: true,
                  cell: ([, profit]: ReturnType<typeof waysToAct>[number]) => formatAmount(profit[member]),
                })),
              ]}
            />
          </Section>
        </div>
      )}
      <ScoreFile
        runtime={runtime}
        model={{ runId: run.id }}
        run={run}
        threshold={isPair ? threshold : undefined}
        ranking={{ className: decision?.className ?? className }}
      />
    </>
  );
}

function Verdict({ curve, decision }: AnswerOf<"profit">) {
  const { threshold, className, best, everyone, expected } = curve;
  return (
    <section className="card headline verdict" aria-label="The decision">
      <div>
        <h2>Expected profit per 1,000 new rows</h2>
        <p>
          <strong>{formatAmount(expected.perThousand)}</strong>{" "}
          <span className="muted">
            95% interval {formatAmount(expected.low)} to {formatAmount(expected.high)}
          </span>
        </p>
        <small>{verdictText(curve)}</small>
      </div>
      <div>
        <h2>Best threshold</h2>
        <p>
          <strong>{threshold}</strong>
        </p>
        <small>
          Act where the probability of "{className}" is above this: on{" "}
          {formatShare(best.actions / everyone.actions)} of the rows.
          {decision.threshold !== threshold &&
            ` The model now uses ${decision.threshold}. Press "Find the best threshold" to go back.`}
        </small>
      </div>
      <footer>{profitMethodText(curve)}</footer>
    </section>
  );
}
