import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { hrefOf, type Screen } from "../shell/routes.ts";
import { formatAge, formatDuration } from "../ui/format.ts";
import { Status, TagList } from "./parts.tsx";
import { type RecordColumn, numberColumn } from "./RecordTable.tsx";
import { ScoreMarks } from "./ScoreMarks.tsx";

export const KINDS = {
  automl: "AutoML",
  forecast: "Forecast",
  tuning: "Tuning",
  fit: "Fit",
  custom: "Logged by a cell",
};

type Column = RecordColumn<RunRecord>;

export const nameColumn = (screen: Screen): Column => ({
  title: "Run",
  wide: true,
  value: ({ name }) => name,
  cell: ({ id, name, tags, split, leaks }) => (
    <>
      <a href={hrefOf(screen, id)}>{name}</a> <ScoreMarks split={split} leaks={leaks} />{" "}
      <TagList tags={tags} />
    </>
  ),
});

export const STATE_COLUMNS: Column[] = [
  { title: "Status", value: ({ status }) => status, cell: ({ status }) => <Status status={status} /> },
  {
    title: "Started",
    value: ({ startedAt }) => startedAt,
    cell: ({ startedAt }) => formatAge(Date.parse(startedAt)),
  },
  numberColumn("Time", ({ seconds }) => 1000 * seconds, formatDuration),
];
