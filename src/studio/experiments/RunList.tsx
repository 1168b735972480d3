import { Columns3, FlaskConical, Trash2 } from "lucide-react";
import { countOf } from "../../core/errors.ts";
import { metricKey, metricOf } from "../../tracking/runs/main-metric.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { formatFigure, metricTitle } from "../../tracking/runs/score-words.ts";
import { navigate } from "../shell/routes.ts";
import { Button } from "../ui/Button.tsx";
import { Input, Select } from "../ui/fields.tsx";
import { formatParam } from "../ui/format.ts";
import { Page } from "../ui/Page.tsx";
import { Empty } from "../ui/states.tsx";
import { Store, useStore } from "../ui/store.ts";
import { attempt } from "../ui/toasts.tsx";
import { askToDeleteRuns } from "./delete-runs.ts";
import { STATUSES } from "./parts.tsx";
import type { Records } from "./records.ts";
import { type RecordColumn, RecordTable, numberColumn } from "./RecordTable.tsx";
import { nameColumn, STATE_COLUMNS } from "./run-columns.tsx";
import { UnreadableList } from "./WithRecords.tsx";

const MAIN_METRIC_COLUMNS: RecordColumn<RunRecord>[] = [
  { title: "Metric", value: ({ mainMetric }) => mainMetric && metricTitle(mainMetric.name) },
  numberColumn("Score", ({ mainMetric }: RunRecord) => mainMetric?.value, formatFigure),
];

/** The list's filters and selection, kept while a run's page is open. */
const view = new Store({ experiment: "", status: "", search: "", metric: "", chosen: [] as string[] });

export function RunList({ runs, unreadable }: Records) {
  const { experiment, status, search, metric, chosen } = useStore(view);
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const shown = runs.filter(
    (run) =>
      run.experiment === (experiment || run.experiment) &&
      run.status === (status || run.status) &&
      words.every((word) => textOf(run).includes(word)),
  );
  const picked = shown.filter(({ id }) => chosen.includes(id));
  const metrics = metricsOf(shown);
  const columns: RecordColumn<RunRecord>[] = [
    {
      title: "",
      cell: ({ id, name }) => (
        <input
          type="checkbox"
          aria-label={`Select ${name}`}
          checked={chosen.includes(id)}
          onChange={({ target }) =>
            view.patch({ chosen: target.checked ? [...chosen, id] : chosen.filter((other) => other !== id) })
          }
        />
      ),
    },
    nameColumn("experiments"),
    ...(experiment ? [] : [{ title: "Experiment", value: (run: RunRecord) => run.experiment }]),
    ...STATE_COLUMNS,
    ...(metric
      ? [numberColumn(metricTitle(metric), (run: RunRecord) => metricOf(run, metric), formatFigure)]
      : MAIN_METRIC_COLUMNS),
  ];

  const actions = runs.length > 0 && (
    <div className="actions">
      <Button icon={Trash2} disabled={picked.length === 0} onClick={attempt(() => askToDeleteRuns(picked))}>
        Delete
      </Button>
      <Button
        look="primary"
        icon={Columns3}
        disabled={picked.length < 2}
        onClick={() => navigate("experiments", ["compare", ...picked.map(({ id }) => id)].join("/"))}
      >
        Compare
      </Button>
    </div>
  );
  return (
    <Page
      title="Experiments"
      lead="Every AutoML run, forecast and tuning search, and what your cells log."
      actions={actions}
    >
      <div className="stack">
        <UnreadableList records={unreadable} />
        {runs.length === 0 ? (
          <div className="card">
            <Empty
              icon={FlaskConical}
              title="No runs yet"
              text="Each model that you train or tune is listed here with its score, so that you can compare them."
            >
              <Button look="primary" onClick={() => navigate("automl")}>
                Train a model
              </Button>
            </Empty>
          </div>
        ) : (
          <>
            <div className="fields">
              <Input
                label="Search"
                type="search"
                placeholder="Name, tag, setting"
                value={search}
                onChange={(text) => view.patch({ search: text })}
              />
              <Select
                label="Experiment"
                empty="All"
                value={experiment}
                options={[...new Set(runs.map((run) => run.experiment))].toSorted()}
                onChange={(name) => view.patch({ experiment: name })}
              />
              <Select
                label="Status"
                empty="Any"
                value={status}
                options={Object.entries(STATUSES).map(([key, [label]]) => [key, label] as const)}
                onChange={(key) => view.patch({ status: key })}
              />
              <Select
                label="Metric"
                empty="Each run's own"
                value={metric}
                options={metrics.map((name) => [name, metricTitle(name)] as const)}
                onChange={(name) => view.patch({ metric: name })}
              />
            </div>
            <div className="card">
              <RecordTable
                label="Runs"
                rows={shown}
                columns={columns}
                keyOf={({ id }) => id}
                isMarked={({ id }) => chosen.includes(id)}
              />
            </div>
            <p className="muted small" role="status">
              {shown.length < runs.length && `${shown.length} of `}
              {countOf(runs.length, "run")}. {shown.length > 1 && "Tick two or more to compare them."}
            </p>
          </>
        )}
      </div>
    </Page>
  );
}

function textOf({ id, name, experiment, tags, params, data }: RunRecord): string {
  const pairs = [...Object.entries(tags), ...Object.entries(params)].map(
    ([key, value]) => `${key}=${formatParam(value)}`,
  );
  return [id, name, experiment, data?.fingerprint, ...pairs].join("\n").toLowerCase();
}

/** The most common first. */
function metricsOf(runs: readonly RunRecord[]): string[] {
  const counts = new Map<string, number>();
  for (const name of runs.flatMap(({ metrics }) => Object.keys(metrics).map(metricKey)))
    counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].toSorted(([, a], [, b]) => b - a).map(([name]) => name);
}
