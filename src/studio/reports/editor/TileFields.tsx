import { useId } from "react";
import type { SampledTable } from "../../../charts/builder/change-settings.ts";
import {
  GRID_COLUMNS,
  MOST_TILE_HEIGHT,
  PERIODS,
  showsRows,
  type Tile,
  type TileOf,
} from "../../../reports/format.ts";
import type { TileResult } from "../../../reports/results.ts";
import { ChangeFields } from "../../data/groups/ChangeFields.tsx";
import { useTableOptions } from "../../models/TablePicker.tsx";
import { ChartEditor } from "../../tables/ChartEditor.tsx";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { Check, Input, optionsOf, Select } from "../../ui/fields.tsx";
import { fitting, withChange } from "../layout.ts";
import type { OpenReport } from "../store/open-report.ts";
import { FigureFields, Group, kindIn, useSample } from "./parts.tsx";
import { RowsFields, SummaryFields } from "./TableFields.tsx";

const AGAINST = { previous: "The period before", year: "A year earlier" };

type SetTile = (change: Partial<Tile>) => void;

interface TileFieldsProps {
  file: OpenReport;
  tile: Tile;
  result: TileResult | undefined;
  tables: Tables;
}

export function TileFields({ file, tile, result, tables }: TileFieldsProps) {
  const set: SetTile = (change) =>
    file.change((report) => withChange(report, tile.id, change), `${tile.id} ${document.activeElement?.id}`);
  // A chart keeps its title among its own settings, where its downloads find it.
  const title = tile.title ?? (tile.kind === "chart" ? tile.settings.title : undefined);
  const setTitle = (text: string | undefined) =>
    set(
      tile.kind === "chart"
        ? { title: undefined, settings: { ...tile.settings, title: text } }
        : { title: text },
    );
  const least = fitting(tile.kind, { width: 0, height: 0 });
  const size = (key: "width" | "height", label: string, most: number) => (
    <Select
      label={label}
      value={String(tile[key])}
      options={Array.from({ length: most - least[key] + 1 }, (_, at) => String(least[key] + at))}
      onChange={(value) => set({ [key]: Number(value) })}
    />
  );
  return (
    <>
      <Input
        label="Title"
        placeholder={title ? undefined : result?.title}
        value={title ?? ""}
        onChange={(text) => setTitle(text || undefined)}
      />
      {tile.kind === "text" && <TextField markdown={tile.markdown} set={set} />}
      {tile.kind === "fixed" && <SnapshotFields tile={tile} set={set} />}
      {"table" in tile && <LiveFields {...{ tile, result, tables, set }} />}
      <Group title="Size">
        <div className="fields">
          {size("width", `Width, of ${GRID_COLUMNS}`, GRID_COLUMNS)}
          {size("height", "Height", MOST_TILE_HEIGHT)}
        </div>
      </Group>
    </>
  );
}

function TextField({ markdown, set }: { markdown: string; set: SetTile }) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>Text</label>
      <textarea id={id} value={markdown} onChange={({ target }) => set({ markdown: target.value })} />
      <small>Markdown works: **bold**, *italic*, lists, links, and TeX between dollar signs.</small>
    </div>
  );
}

function SnapshotFields({ tile, set }: { tile: TileOf<"fixed">; set: SetTile }) {
  return (
    <>
      <Input label="From" value={tile.from} onChange={(from) => set({ from })} />
      {tile.output.kind !== "image" && (
        <Check
          label="It is a summary, which every export may hold"
          checked={!showsRows(tile)}
          onChange={(isSummary) => set({ ofRows: !isSummary })}
        />
      )}
      <p className="muted">A snapshot stays as it was pinned. To renew it, pin it again.</p>
    </>
  );
}

type LiveProps = Omit<TileFieldsProps, "file" | "tile"> & {
  tile: Extract<Tile, { table: string }>;
  set: SetTile;
};

function LiveFields({ tile, result, tables, set }: LiveProps) {
  const job = useSample(tables, tile.table);
  const sample = job.error === undefined ? job.value : undefined;
  return (
    <>
      <Select
        label="Table"
        value={tile.table}
        options={useTableOptions()}
        onChange={(table) => set({ table })}
      />
      {!sample && <JobStatus job={job} label="Reading the columns" />}
      {sample && tile.kind === "chart" && (
        <ChartEditor
          table={sample}
          settings={tile.settings}
          note={result?.kind === "chart" ? result.chart.note : undefined}
          onChange={(settings) => set({ settings })}
        />
      )}
      {sample && tile.kind === "change" && (
        <ChangeFields
          columns={sample.columns}
          question={tile.question}
          onChange={(question) => set({ question })}
        />
      )}
      {sample && tile.kind === "number" && <NumberFields tile={tile} sample={sample} set={set} />}
      {sample && tile.kind === "table" && <SummaryFields {...sample} value={tile} onChange={set} />}
      {sample && tile.kind === "rows" && <RowsFields {...sample} value={tile} onChange={set} />}
    </>
  );
}

function NumberFields({ tile, sample, set }: { tile: TileOf<"number">; sample: SampledTable; set: SetTile }) {
  const [{ compare }, { columns }] = [tile, sample];
  const times = columns.map(({ name }) => name).filter((name) => kindIn(columns, name) === "time");
  return (
    <>
      <div className="fields">
        <FigureFields {...sample} value={tile.measure} onChange={(measure) => set({ measure })} />
      </div>
      <Group title="Change against an earlier period">
        {times.length === 0 && !compare ? (
          <p className="muted">This needs a column of dates or times, and the table has none.</p>
        ) : (
          <Select
            label="Dates"
            value={compare?.column}
            empty="No comparison"
            options={times}
            onChange={(column) =>
              set({ compare: column ? { unit: "month", ...compare, column } : undefined })
            }
          />
        )}
        {compare && (
          <>
            <div className="fields">
              <Select
                label="Period"
                value={compare.unit}
                options={optionsOf(PERIODS)}
                onChange={(unit) => set({ compare: { ...compare, unit } })}
              />
              <Select
                label="Against"
                value={compare.against ?? "previous"}
                options={optionsOf(AGAINST)}
                onChange={(against) => set({ compare: { ...compare, against } })}
              />
            </div>
            <div>
              <Check
                label="Show an unfinished period so far"
                checked={compare.toDate ?? false}
                onChange={(toDate) => set({ compare: { ...compare, toDate } })}
              />
              <Check
                label="Lower is better"
                checked={tile.lowerIsBetter ?? false}
                onChange={(lowerIsBetter) => set({ lowerIsBetter })}
              />
            </div>
          </>
        )}
      </Group>
    </>
  );
}
