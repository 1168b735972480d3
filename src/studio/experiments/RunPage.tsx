import { ChartLine, Pencil, Trash2 } from "lucide-react";
import { useState } from "react";
import { countOf, messageOf } from "../../core/errors.ts";
import { addNote } from "../../tracking/notes.ts";
import { runPath } from "../../tracking/paths.ts";
import type { Registry } from "../../tracking/registry/read-registry.ts";
import { readChart, type RunRecord } from "../../tracking/runs/read-runs.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { RegisterButton } from "../models/RegisterButton.tsx";
import { useScreenRuntime } from "../data/screen-runtime.ts";
import { Pin } from "../reports/pin.tsx";
import { hrefOf, navigate } from "../shell/routes.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import { Input } from "../ui/fields.tsx";
import { formatBytes, formatDuration, formatParam } from "../ui/format.ts";
import { FormDialog } from "../ui/FormDialog.tsx";
import { attempt } from "../ui/toasts.tsx";
import { useLoaded } from "../ui/use-loaded.ts";
import { leakText, formatFigure, metricTitle } from "../../tracking/runs/score-words.ts";
import { workspace } from "../workspace/workspace.ts";
import { askToDeleteRuns } from "./delete-runs.ts";
import { HistoryCharts } from "./HistoryCharts.tsx";
import { DetailPage, Facts, Section, Status, TagList } from "./parts.tsx";
import { KINDS } from "./run-columns.tsx";
import { RunChart } from "./RunChart.tsx";
import { RunNotices } from "./RunNotices.tsx";
import { ScoreMarks } from "./ScoreMarks.tsx";
import { tagChanges, TagFields } from "./TagFields.tsx";
import { Leaderboard, SettingsTable } from "./Trials.tsx";
import { Warning } from "./WithRecords.tsx";

export function RunPage({ run, registry }: { run: RunRecord; registry: Registry }) {
  const { id, data, automl, tuning } = run;
  const { tables } = useScreenRuntime();
  const [isEditing, setEditing] = useState(false);
  const versions = registry.versions.filter((version) => version.run?.id === id);
  const actions = (
    <>
      {(automl || run.forecast) && (
        <Button icon={ChartLine} onClick={() => navigate("automl", id)}>
          Open report
        </Button>
      )}
      <RegisterButton run={run} tables={tables} />
      <IconButton icon={Pencil} label="Rename or tag" onClick={() => setEditing(true)} />
      <IconButton
        icon={Trash2}
        label="Delete"
        onClick={attempt(async () => (await askToDeleteRuns([run])) && navigate("experiments"))}
      />
    </>
  );
  const about = (
    <>
      <Status status={run.status} /> {KINDS[run.kind]} <ScoreMarks split={run.split} leaks={run.leaks} />{" "}
      <TagList tags={run.tags} />
    </>
  );
  const links = versions.map(({ name, version }) => (
    <a key={`${name}/${version}`} href={hrefOf("models", `${name}/${version}`)}>
      {name}, version {version}
    </a>
  ));
  return (
    <DetailPage back={["experiments", "Experiments"]} title={run.name} about={about} actions={actions}>
      <RunNotices run={run} />
      {run.leaks && <Warning text={leakText(run.leaks)} />}
      <div className="section-pairs">
        <Section title="Details">
          <Facts
            facts={[
              ["Experiment", run.experiment],
              [
                "Started",
                new Date(run.startedAt).toLocaleString("en-US", { dateStyle: "medium", timeStyle: "medium" }),
              ],
              ["Time", formatDuration(1000 * run.seconds)],
              ["Seed", run.seed],
              ["Table", run.source && <a href={hrefOf("data", run.source.path)}>{run.source.path}</a>],
              ["Data", data && `${countOf(data.rows, "row")}, ${countOf(data.columns.length, "column")}`],
              [
                "Fingerprint",
                data &&
                  data.fingerprint +
                    (data.hashedRows < data.rows ? `, of the first ${countOf(data.hashedRows, "row")}` : ""),
              ],
              ["Registered as", links.length > 0 && <span className="tag-list">{links}</span>],
              ["Stored", formatBytes(run.bytes)],
              ["Id", id],
            ]}
          />
        </Section>
        <Section title="Metrics" tools={Object.keys(run.metrics).length > 0 && <PinMetrics run={run} />}>
          <Facts
            facts={Object.entries(run.metrics).map(([name, value]) => [
              metricTitle(name),
              formatFigure(value),
            ])}
          />
          {Object.keys(run.metrics).length === 0 && <p className="muted small">None so far.</p>}
        </Section>
      </div>
      <HistoryCharts runs={[run]} />
      {run.charts.length > 0 && (
        <div className="chart-pairs">
          {run.charts.map((file) => (
            <LoggedChart key={file.path} file={file} run={run} />
          ))}
        </div>
      )}
      {Object.keys(run.params).length > 0 && (
        <Section title="Parameters">
          <Facts facts={Object.entries(run.params).map(([name, value]) => [name, formatParam(value)])} />
        </Section>
      )}
      {(automl?.report || tuning) && (
        <Section title="Trials">
          {tuning ? <SettingsTable tuning={tuning} /> : <Leaderboard report={automl!.report!} />}
        </Section>
      )}
      <Section title="In a notebook">
        <pre className="snippet">
          {`const run = await experiment(${JSON.stringify(run.experiment)}).run("${id}");`}
          {run.has.model && "\nconst model = await run.bestModel();"}
        </pre>
      </Section>
      {isEditing && <EditDialog run={run} onClose={() => setEditing(false)} />}
    </DetailPage>
  );
}

function PinMetrics({ run }: { run: RunRecord }) {
  const rows = Object.entries(run.metrics).map(([name, value]) => [metricTitle(name), String(value)]);
  const columns = [
    { name: "Metric", type: "string", numeric: false },
    { name: "Value", type: "double", numeric: true },
  ];
  const output = { kind: "table", columns, rows, rowCount: rows.length } as const;
  return <Pin output={output} from={`the run "${run.name}"`} title="Metrics" isSummary />;
}

function LoggedChart({ file, run }: { file: FileInfo; run: RunRecord }) {
  const { value, error } = useLoaded(() => readChart(workspace, file), [file.version]);
  return error === undefined ? (
    value && <RunChart chart={value} runs={[run]} />
  ) : (
    <Warning text={messageOf(error)} />
  );
}

function EditDialog({ run, onClose }: { run: RunRecord; onClose(): void }) {
  const [before] = useState(run);
  const [name, setName] = useState(run.name);
  const [pairs, setPairs] = useState(Object.entries(run.tags));
  const save = async () =>
    addNote(workspace, runPath(run.id), {
      name: name === before.name ? undefined : name,
      tags: tagChanges(before.tags, pairs),
    });
  return (
    <FormDialog title="Rename or tag" verb="Save" onSubmit={save} onClose={onClose}>
      <Input label="Name" required data-first value={name} onChange={setName} />
      <TagFields pairs={pairs} onChange={setPairs} />
    </FormDialog>
  );
}
