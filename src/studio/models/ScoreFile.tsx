import { Table2 } from "lucide-react";
import { type FormEvent, useEffect, useState } from "react";
import { formatAmount } from "../../charts/amounts.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import type { Step } from "../../recipe/steps.ts";
import { EXPLAINED_ROWS } from "../../tracking/decisions/decision.ts";
import type { ListProfit } from "../../tracking/decisions/rank-rows.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { stemOf } from "../data/EntryHeader.tsx";
import type { ScreenRuntime } from "../data/screen-runtime.ts";
import { Section } from "../experiments/parts.tsx";
import { Warning } from "../experiments/WithRecords.tsx";
import { navigate } from "../shell/routes.ts";
import { JobStatus } from "../tables/JobStatus.tsx";
import type { Tables } from "../tables/tables.ts";
import { useJob } from "../tables/use-job.ts";
import { Button } from "../ui/Button.tsx";
import { Check, Input, type Option, Select } from "../ui/fields.tsx";
import { useStore } from "../ui/store.ts";
import { WAREHOUSE } from "../workspace/entries.ts";
import { refreshFiles, workspaceFiles } from "../workspace/workspace.ts";
import { ModelSteps } from "./ModelSteps.tsx";
import type { ModelRef } from "./model-service.ts";
import { lastScoring, rememberScoring } from "./scoring-notebook.ts";
import type { Ranking, Scoring } from "./scoring-service.ts";
import { TablePicker, useChosenTable, useRecipeOf } from "./TablePicker.tsx";

interface ScoreFileProps {
  runtime: ScreenRuntime;
  model: ModelRef;
  run?: RunRecord;
  /** Of two classes, the second is predicted above this probability. */
  threshold?: number;
  /** With it, the rows are always ranked so. */
  ranking?: Ranking;
}

export function ScoreFile({ ranking: fixed, ...props }: ScoreFileProps) {
  const { runtime, model, threshold, run } = props;
  const [chosen, setPath] = useChosenTable(() => lastScoring(model)?.table.path ?? "");
  // The table that is being saved would otherwise become the choice, as any new one does.
  const [held, setHeld] = useState<string>();
  const [order, setOrder] = useState(() => JSON.stringify(lastScoring(model)?.ranking) ?? "");
  const path = held ?? chosen;
  const facts = useJob(
    (job) => runtime.tables.ask(job, "modelFacts", model, threshold),
    [JSON.stringify([model, threshold, run?.decision])],
  );
  // A model of the first release holds no steps. Its run does, for as long as that is kept.
  const beside = facts.value?.steps || run?.source?.inModel ? [] : (run?.source?.steps ?? []);
  const rankings = facts.value?.rankings ?? [];
  const orders = rankings.map(({ className }): Option => [
    JSON.stringify({ className }),
    `Ranked by ${className === undefined ? "prediction" : `the probability of "${className}"`}, with reasons`,
  ]);
  const ranking = fixed ?? rankings.find((own) => JSON.stringify(own) === order);
  return (
    <Section title={fixed ? "Ranked list" : "Score a file"}>
      {facts.value && (
        <ModelSteps {...facts.value} {...(fixed && { decision: undefined, costs: undefined })} />
      )}
      <div className="fields picker">
        <TablePicker
          label={fixed ? "File to rank" : "File to score"}
          path={path}
          onChange={(next) => (setHeld(undefined), setPath(next))}
        />
        {!fixed && orders.length > 0 && (
          <Select label="Order" empty="As in the file" value={order} options={orders} onChange={setOrder} />
        )}
      </div>
      {path ? (
        (facts.value || facts.error !== undefined) && (
          <Scores
            key={path}
            {...props}
            {...{ path, beside, ranking }}
            onSaving={(isSaving) => setHeld(isSaving ? path : undefined)}
          />
        )
      ) : (
        <p className="muted small">
          Choose a file, or drop one here. It needs the columns that the model reads.
          {fixed && " Its rows come back with the likeliest first, each with its three main reasons."}
        </p>
      )}
    </Section>
  );
}

interface ScoresProps extends ScoreFileProps {
  path: string;
  beside: Step[];
  onSaving(isSaving: boolean): void;
}

function Scores({
  runtime: { tables },
  model,
  run,
  threshold,
  ranking,
  path,
  beside,
  onSaving,
}: ScoresProps) {
  const own = useRecipeOf(path);
  const [takesSteps, setTakesSteps] = useState(true);
  const mine = own.steps ?? [];
  const onlyChooseRows = mine.every(({ kind }) => ["sort", "filter", "distinct"].includes(kind));
  const offered = onlyChooseRows ? [...mine, ...beside] : mine;
  const scoring: Scoring = { model, table: { path, steps: takesSteps ? offered : [] }, threshold, ranking };
  useEffect(() => rememberScoring(scoring));
  const job = useJob(
    (own.steps !== undefined || own.problem !== undefined) &&
      ((running) => tables.ask(running, "checkScoring", scoring)),
    [JSON.stringify([scoring, run?.decision]), own.version],
  );
  const result = job.fresh ? job.value : undefined;
  const whose =
    offered.length === mine.length
      ? "this file's"
      : mine.length > 0
        ? "this file's and the training table's"
        : "the training table's";
  return (
    <>
      {offered.length > 0 && (
        <Check
          label={`First take ${whose} ${countOf(offered.length, "step")} from the Data screen`}
          checked={takesSteps}
          onChange={setTakesSteps}
        />
      )}
      {own.problem && <Warning text={own.problem} />}
      <JobStatus job={job} label="Checking the rows" />
      {result && (
        <>
          {result.notices.map((text) => (
            <Warning key={text} text={text} />
          ))}
          {result.profit && <ProfitOfList {...result.profit} rows={result.rows} />}
          <SaveScores {...{ tables, scoring, onSaving }} rows={result.rows} />
        </>
      )}
    </>
  );
}

function ProfitOfList({ rows, actions, profit, everyone }: ListProfit & { rows: number }) {
  return (
    <p className="list-profit">
      Act on <strong>{actions > 0 ? `the first ${actions.toLocaleString("en-US")}` : "none"}</strong> of{" "}
      {countOf(rows, "row")}. By their probabilities, expect a profit of about{" "}
      <strong>{formatAmount(profit)}</strong> from this list, and {formatAmount(everyone)} from acting on all
      of it.
    </p>
  );
}

interface SaveScoresProps extends Pick<ScoresProps, "onSaving"> {
  tables: Tables;
  scoring: Scoring;
  rows: number;
}

function SaveScores({ tables, scoring, rows, onSaving }: SaveScoresProps) {
  const files = useStore(workspaceFiles).value ?? [];
  const exists = (name: string) =>
    files.some(({ path }) => path.startsWith(`${WAREHOUSE}${name.toLowerCase()}/`));
  const { table, ranking } = scoring;
  const [name, setName] = useState(() => {
    const stem = `${stemOf(table)
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, "_")}_${ranking ? "ranked" : "predictions"}`;
    let free = stem;
    for (let number = 2; exists(free); number++) free = `${stem}_${number}`;
    return free;
  });
  const [explain, setExplain] = useState(String(Math.min(rows, EXPLAINED_ROWS)));
  const [asked, setAsked] = useState<{ mode: "error" | "overwrite" }>();
  const job = useJob(
    asked &&
      (async (running) => {
        if (`${table.path}/`.startsWith(`${WAREHOUSE}${name.toLowerCase()}/`))
          throw new KindlingError(
            `The rows come from "${name}", which scoring never changes. Choose another name.`,
          );
        onSaving(true);
        try {
          const path = await tables.ask(running, "saveScores", scoring, Number(explain), name, asked.mode);
          await refreshFiles();
          if (!running.signal.aborted) navigate("data", path);
        } catch (error) {
          onSaving(false);
          throw error;
        }
      }),
    [asked],
  );
  const replaces = job.busy ? asked?.mode === "overwrite" : exists(name);
  const submit = (event: FormEvent) => {
    event.preventDefault();
    if (!job.busy) setAsked({ mode: replaces ? "overwrite" : "error" });
  };
  return (
    <form className="stack save-scores" onSubmit={submit}>
      <div className="fields picker">
        <Input label="Save as the table" required value={name} onChange={setName} />
        {ranking && rows > EXPLAINED_ROWS && (
          <Input
            label="Rows with reasons, from the top"
            type="number"
            required
            min={0}
            max={rows}
            value={explain}
            onChange={setExplain}
          />
        )}
        <Button type="submit" look="primary" icon={Table2}>
          {replaces ? "Replace the table" : "Open as a table"}
        </Button>
      </div>
      <p className="muted small">
        {replaces && "A table has this name already. Its rows are replaced, and its steps and reports stay. "}
        The table of {countOf(rows, "row")} opens on the Data screen, where you can sort, chart and export it.
      </p>
      <JobStatus job={job} label={ranking ? "Ranking the rows and finding their reasons" : "Scoring"} />
    </form>
  );
}
