import "./grid.css";
import {
  type ClipboardEvent,
  type CSSProperties,
  type ReactNode,
  memo,
  useEffect,
  useLayoutEffect,
  useMemo,
  useRef,
  useState,
} from "react";
import { columnText } from "../../charts/column-text.ts";
import { countOf } from "../../core/errors.ts";
import type { TableColumn } from "../../core/output.ts";
import type { TablePreview, TableRow } from "../../notebook/outputs.ts";
import { Check } from "../ui/fields.tsx";
import { preferences } from "../ui/preferences.ts";
import { Store, useStore } from "../ui/store.ts";
import { useSize } from "../ui/use-size.ts";
import { type PageReader, RowCache } from "./row-cache.ts";

const ROW_HEIGHT = 28;
const HEADER_HEIGHT = 46;
const SPARE_ROWS = 4;
/** Browsers cap an element's height. Past this, one pixel of scrolling covers more than one of rows. */
const MOST_PIXELS = 8_000_000;
const CHARACTER_WIDTH = 7.6;
/** A wide table is drawn in blocks of this many columns: those in view, and one to either side. */
const BLOCK_COLUMNS = 25;

/** Whether every grid shows its numbers as Spark prints them. */
const showsExact = new Store(preferences.get("exactValues") === "true");
showsExact.subscribe(() => preferences.set("exactValues", showsExact.get() ? "true" : null));

type Writer = (text: string) => string;

interface GridProps {
  table: TablePreview;
  readPage: PageReader | undefined;
  /** Makes a control of a column's heading. */
  heading?(column: TableColumn): ReactNode;
  /** How many rows there were before a filter. */
  unfilteredRows?: number;
}

/** Draws only the cells in view, and asks the engine for rows as they are scrolled to. */
export const Grid = memo(function Grid({ table, readPage, heading, unfilteredRows }: GridProps) {
  const { columns, rowCount } = table;
  const cache = useMemo(() => new RowCache(table, readPage), [table, readPage]);
  const { failure } = useStore(cache.state);
  const viewport = useRef<HTMLDivElement>(null);
  const size = useSize(viewport);
  const inView = Math.max(0, size.height - HEADER_HEIGHT);
  const [scrollLeft, setScrollLeft] = useState(0);
  const [scrollTop, setScrollTop] = useState(0);
  useLayoutEffect(() => void viewport.current?.scrollTo({ top: 0 }), [table.rows]);

  const fullHeight = cache.reachable * ROW_HEIGHT;
  const height = Math.min(fullHeight, MOST_PIXELS);
  const scrolled = Math.min(scrollTop, Math.max(0, height - inView));
  const skipped = height < fullHeight ? (scrolled * (fullHeight - inView)) / (height - inView) : scrolled;
  const start = Math.max(0, Math.floor(skipped / ROW_HEIGHT) - SPARE_ROWS);
  const end = Math.min(cache.reachable, Math.ceil((skipped + inView) / ROW_HEIGHT) + SPARE_ROWS);
  useEffect(() => cache.want(start, end), [cache, start, end]);

  const hasMenus = heading !== undefined;
  const isExact = useStore(showsExact);
  const forReading = useMemo(
    () =>
      table.columns.map((column, at) =>
        columnText(column, column.numeric ? table.rows.map((row) => row[at]) : []),
      ),
    [table],
  );
  const writers = isExact ? undefined : forReading;
  const edges = useMemo(() => edgesOf(table, hasMenus ? 3 : 0, writers), [table, hasMenus, writers]);
  const columnAt = (x: number) => edges.findLastIndex((edge) => edge <= x);
  const blockAt = (x: number) => Math.floor(Math.max(0, columnAt(x)) / BLOCK_COLUMNS);
  const from = Math.max(0, blockAt(scrollLeft) - 1) * BLOCK_COLUMNS;
  const to = Math.min(columns.length, (blockAt(scrollLeft + size.width) + 2) * BLOCK_COLUMNS);
  const drawn = useMemo(() => columns.slice(from, to), [columns, from, to]);
  const widths = drawn.map((_, at) => `${edges[from + at + 1] - edges[from + at]}px`);
  const layout = {
    "--columns": `${edges[0]}px ${edges[from] - edges[0]}px ${widths.join(" ")} 1fr`,
    "--row-height": `${ROW_HEIGHT}px`,
    "--header-height": `${HEADER_HEIGHT}px`,
    minWidth: edges.at(-1),
    height: height + HEADER_HEIGHT,
  } as CSSProperties;
  return (
    <div className="grid">
      <div
        ref={viewport}
        className="viewport"
        role="table"
        aria-label="Rows"
        aria-rowcount={cache.reachable + 1}
        tabIndex={0}
        onCopy={copyExactly}
        onScroll={({ currentTarget }) => {
          setScrollTop(currentTarget.scrollTop);
          setScrollLeft(currentTarget.scrollLeft);
        }}
      >
        <div className="sheet" style={layout}>
          <Header columns={drawn} heading={heading} />
          <div style={{ translate: `0 ${scrolled - skipped + start * ROW_HEIGHT}px` }}>
            {Array.from({ length: end - start }, (_, at) => start + at).map((index) => (
              <Row
                key={index}
                index={index}
                values={cache.row(index)}
                columns={drawn}
                from={from}
                writers={writers}
              />
            ))}
          </div>
        </div>
      </div>
      <div className="grid-foot">
        <p className="summary">
          {unfilteredRows !== undefined && `${rowCount.toLocaleString("en-US")} of `}
          {countOf(unfilteredRows ?? rowCount, "row")} · {countOf(columns.length, "column")}
          {cache.reachable < rowCount &&
            ` · the first ${cache.reachable} are kept; run the cell to see the rest`}
          {failure && <span className="problem"> · {failure}</span>}
        </p>
        {columns.some(({ numeric }) => numeric) && (
          <Check label="Exact values" checked={isExact} onChange={(checked) => showsExact.set(checked)} />
        )}
      </div>
    </div>
  );
});

/** Copies the selected cells with their exact values, in rows and columns that a spreadsheet takes. */
function copyExactly(event: ClipboardEvent<HTMLElement>): void {
  const selection = getSelection()!;
  if (selection.rangeCount === 0) return;
  const isSelected = (cell: Element) => {
    const [own, chosen] = [new Range(), selection.getRangeAt(0)];
    own.selectNodeContents(cell);
    if (own.compareBoundaryPoints(Range.START_TO_START, chosen) < 0)
      own.setStart(chosen.startContainer, chosen.startOffset);
    if (own.compareBoundaryPoints(Range.END_TO_END, chosen) > 0)
      own.setEnd(chosen.endContainer, chosen.endOffset);
    return chosen.intersectsNode(cell) && (own.toString() !== "" || cell.textContent === "");
  };
  const rows = [...event.currentTarget.querySelectorAll('[role="row"]')]
    .map((row) => [...row.querySelectorAll<HTMLElement>('[role="cell"], [data-name]')].filter(isSelected))
    .filter((cells) => cells.length > 0);
  // A part of one text is copied as it is.
  if (rows.flat().length <= 1 && !rows[0]?.[0].matches('[role="cell"].numeric')) return;
  const quoted = (text: string) => (/[\t\n"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const lines = rows.map((cells) => cells.map((cell) => quoted(cell.dataset.name ?? cell.title)).join("\t"));
  event.clipboardData.setData("text/plain", lines.join("\n"));
  event.preventDefault();
}

/** Where each column starts, and the last ends. Widths come from the first rows, so they hold still while scrolling. */
function edgesOf(
  { columns, rows, rowCount }: TablePreview,
  besideName: number,
  writers?: Writer[],
): number[] {
  const pixels = (characters: number) => Math.ceil(Math.min(characters, 44) * CHARACTER_WIDTH) + 26;
  const widths = columns.map(({ name, type }, at) => {
    const longest = rows.reduce(
      (most, row) => Math.max(most, row[at] ? (writers?.[at](row[at]) ?? row[at]).length : 0),
      0,
    );
    const heading = Math.max(name.length + besideName, Math.min(type.length, 14));
    return pixels(Math.max(heading, longest + 1, rows.length < rowCount ? 8 : 4));
  });
  const edges = [pixels(rowCount.toLocaleString("en-US").length)];
  for (const width of widths) edges.push(edges.at(-1)! + width);
  return edges;
}

const Header = memo(function Header({
  columns,
  heading,
}: Pick<GridProps, "heading"> & { columns: TableColumn[] }) {
  return (
    <div role="row" className="head" aria-rowindex={1}>
      <div role="columnheader" aria-label="Row" />
      {columns.map(({ name, type, numeric }, at) => (
        <div
          key={at}
          role="columnheader"
          className={numeric ? "numeric" : undefined}
          title={`${name}: ${type}`}
          data-name={name}
        >
          {heading ? heading(columns[at]) : name}
          <small>{type}</small>
        </div>
      ))}
    </div>
  );
});

interface RowProps {
  index: number;
  /** Missing while its page loads. */
  values: TableRow | undefined;
  /** Those that are drawn, and the place of the first. */
  columns: TableColumn[];
  from: number;
  /** For all columns. Without them, values are shown as they are. */
  writers: Writer[] | undefined;
}

const Row = memo(function Row({ index, values, columns, from, writers }: RowProps) {
  return (
    <div role="row" aria-rowindex={index + 2} aria-busy={!values}>
      <div role="rowheader">{(index + 1).toLocaleString("en-US")}</div>
      {values?.slice(from, from + columns.length).map((value, at) => (
        <div
          key={at}
          role="cell"
          className={columns[at].numeric ? "numeric" : undefined}
          title={value ?? undefined}
        >
          {value === null ? <i>null</i> : (writers?.[from + at](value) ?? value)}
        </div>
      ))}
    </div>
  );
});
