// A report as its readers see it. The editor and the exported page both draw with this folder.
import "./report.css";
import type { CSSProperties, ReactNode } from "react";
import type { Results } from "../../../reports/results.ts";
import { FilterBar } from "./FilterBar.tsx";
import type { Choosing, ShownReport, ShownTile } from "./shown.ts";
import { TileView } from "./TileView.tsx";

/** What the editor adds. */
export interface Editing {
  heading: ReactNode;
  /** Beside the filters. */
  filterTools: ReactNode;
  /** Above the tiles. */
  notices: ReactNode;
  toolsOf(tile: ShownTile): ReactNode;
}

interface ReportViewProps extends Choosing {
  report: ShownReport;
  /** Missing until they are first computed. */
  results: Results | undefined;
  actions?: ReactNode;
  footer?: ReactNode;
  editing?: Editing;
}

export function ReportView({ report, results, actions, footer, editing, ...choosing }: ReportViewProps) {
  return (
    <article className="report-view">
      <header>
        {editing?.heading}
        <div className="report-heading">
          <h1>{report.title}</h1>
          {report.subtitle && <p>{report.subtitle}</p>}
        </div>
        {actions && <div className="actions">{actions}</div>}
      </header>
      <FilterBar filters={report.filters} results={results} {...choosing}>
        {editing?.filterTools}
      </FilterBar>
      {editing?.notices}
      <div className="report-grid">
        {report.tiles.map((tile) => (
          <section
            key={tile.id}
            className="report-tile"
            data-tile={tile.id}
            data-kind={tile.kind}
            aria-label={results?.tiles[tile.id]?.title || undefined}
            style={{ "--columns": tile.width, "--rows": tile.height } as CSSProperties}
          >
            {editing?.toolsOf(tile)}
            <TileView
              tile={tile}
              result={results?.tiles[tile.id]}
              isFiltered={Boolean(results?.chosen.length)}
              {...choosing}
            />
          </section>
        ))}
      </div>
      {footer && <footer>{footer}</footer>}
    </article>
  );
}
