import { LayoutDashboard, ListFilter } from "lucide-react";
import { useCallback, useEffect, useState } from "react";
import { KindlingError } from "../../../core/errors.ts";
import { hasMaths } from "../../../notebook/html/render-markdown.ts";
import type { Report } from "../../../reports/format.ts";
import { tablesOf } from "../../../reports/references.ts";
import type { Results, Selection } from "../../../reports/results.ts";
import { useTableVersion } from "../../data/source/table-version.ts";
import { inScreenWords } from "../../messages/screen-words.ts";
import { useTableOptions } from "../../models/TablePicker.tsx";
import { useMaths } from "../../outputs/use-maths.ts";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { useJob } from "../../tables/use-job.ts";
import { Button } from "../../ui/Button.tsx";
import { Empty } from "../../ui/states.tsx";
import { placed, withTile } from "../layout.ts";
import type { OpenReport } from "../store/open-report.ts";
import { Formulas } from "../view/formulas.ts";
import { ReportView } from "../view/ReportView.tsx";
import type { ShownTile } from "../view/shown.ts";
import { ExportDialog } from "./ExportDialog.tsx";
import { FilterFields } from "./FilterFields.tsx";
import { Heading } from "./Heading.tsx";
import { Panel } from "./Panel.tsx";
import { MissingTables, Sources } from "./Sources.tsx";
import { type AddedKind, nameOfTile, newTile, TILE_KINDS } from "./tile-kinds.ts";
import { TileFields } from "./TileFields.tsx";
import { focusTile, TileTools } from "./TileTools.tsx";
import { Toolbar } from "./Toolbar.tsx";

interface EditorProps {
  file: OpenReport;
  report: Report;
  tables: Tables;
  onHistory(): void;
}

/** All that the figures depend on, so that moving or resizing a tile computes nothing. */
function contentOf({ filters, tiles }: Report): string {
  const contents = tiles.map((tile) => JSON.stringify({ ...tile, width: 0, height: 0 }));
  return JSON.stringify(filters) + contents.toSorted().join();
}

/** With the library's notices, and the failures of tiles, in the words of the screens. */
function reworded(results: Results & { notices: string[] }): typeof results {
  const tiles = Object.entries(results.tiles).map(([id, tile]) => [
    id,
    tile.kind === "error" ? { ...tile, message: inScreenWords(tile.message) } : tile,
  ]);
  return { ...results, tiles: Object.fromEntries(tiles), notices: results.notices.map(inScreenWords) };
}

export function Editor({ file, report, tables, onHistory }: EditorProps) {
  const [selection, setSelection] = useState<Selection>({});
  const [panel, setPanel] = useState<"filters" | { tile: string }>();
  const [isExporting, setExporting] = useState(false);
  const [announcement, announce] = useState("");
  const used = tablesOf(report);
  const version = useTableVersion(used);
  const job = useJob(
    version !== undefined &&
      ((running) => tables.ask(running, "reportResults", report, selection).then(reworded)),
    [contentOf(report), selection, version],
  );
  const results = job.value;
  const latest = useTableOptions()[0]?.[0];
  const table = used.at(-1) ?? latest;
  const edited = typeof panel === "object" ? report.tiles.find(({ id }) => id === panel.tile) : undefined;
  useEffect(() => {
    document.title = `${report.title} · Kindling`;
  });

  async function add(kind: AddedKind): Promise<void> {
    if (kind !== "text" && table === undefined)
      throw new KindlingError("There is no table to show. Add a file on the Home screen first.");
    const tile = placed(
      kind === "text"
        ? { kind, markdown: "" }
        : newTile(kind, table, await tables.ask({}, "reportColumns", table)),
    );
    file.change((now) => withTile(now, tile));
    setPanel({ tile: tile.id });
  }

  function toolsOf({ id }: ShownTile) {
    const tile = report.tiles.find((other) => other.id === id)!;
    const result = results?.tiles[id];
    return (
      <TileTools
        {...{ file, tile, announce }}
        name={result?.title || nameOfTile(tile)}
        chart={result?.kind === "chart" ? result.chart : undefined}
        isEdited={tile === edited}
        onEdit={() => setPanel({ tile: id })}
      />
    );
  }

  const maths = useMaths(report.tiles.some((tile) => tile.kind === "text" && hasMaths(tile.markdown)));
  const formulas = useCallback(() => maths?.typesetter(), [maths]);
  const filterTools = table !== undefined && (
    <Button look="quiet" icon={ListFilter} onClick={() => setPanel("filters")}>
      {report.filters.length > 0 ? "Change filters" : "Add a filter"}
    </Button>
  );
  const notices = (
    <div className="report-notices">
      <JobStatus
        job={job}
        label="Computing the report"
        outcome={results && "The figures below are out of date."}
      />
      <MissingTables file={file} used={used} />
      {results?.notices.map((text) => (
        <p key={text} className="callout">
          {text}
        </p>
      ))}
      {report.tiles.length === 0 && (
        <div className="card">
          <Empty
            icon={LayoutDashboard}
            title="Nothing here yet"
            text="Choose Add a tile, or pin a chart or a table from the Data screen, a notebook or a run."
          />
        </div>
      )}
    </div>
  );
  return (
    <div className="report-editor">
      <Toolbar file={file} onAdd={add} onExport={() => setExporting(true)} onHistory={onHistory} />
      <div className="report-paper" aria-busy={job.busy} data-outdated={job.error !== undefined || undefined}>
        <Formulas value={formulas}>
          <ReportView
            {...{ report, results, selection }}
            onSelect={setSelection}
            editing={{ heading: <Heading file={file} report={report} />, filterTools, notices, toolsOf }}
            footer={results && <Sources results={results} />}
          />
        </Formulas>
      </div>
      {edited && (
        <Panel
          key={edited.id}
          title={TILE_KINDS[edited.kind].label}
          onClose={() => (setPanel(undefined), focusTile(edited.id))}
        >
          <TileFields file={file} tile={edited} result={results?.tiles[edited.id]} tables={tables} />
        </Panel>
      )}
      {panel === "filters" && table !== undefined && (
        <Panel title="Filters" onClose={() => setPanel(undefined)}>
          <FilterFields
            file={file}
            filters={report.filters}
            used={used.length > 0 ? used : [table]}
            tables={tables}
          />
        </Panel>
      )}
      {isExporting && (
        <ExportDialog {...{ report, results, tables, version }} onClose={() => setExporting(false)} />
      )}
      <p className="visually-hidden" aria-live="polite">
        {announcement}
      </p>
    </div>
  );
}
