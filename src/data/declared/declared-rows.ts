import { KindlingError } from "../../core/errors.ts";
import { ERROR, NUMBER, PLAIN, QUOTED, type CellBlock } from "../cells/cell-block.ts";
import type { SheetTable } from "../cells/sheet-table.ts";
import type { TableSettings } from "../read-options.ts";
import { CORRUPT_RECORD } from "../cells/cell-file.ts";
import { writtenText, type JsonObject, type JsonValue } from "../json/parse-json.ts";
import { isInteger, isNested, isTime, typeName, type NamedType } from "../types.ts";
import { jsonConverter } from "./json-values.ts";
import { textParser, type TextParser } from "./text-values.ts";

export type OnMisfit = (column: number, text: string) => void;

/** How the rows of one file give the declared columns. */
export interface DeclaredRows {
  /** A value for each column, with text that DuckDB casts at its leaves. Only the `wanted` ones need be there. */
  values(block: CellBlock, row: number, wanted: readonly boolean[], onMisfit: OnMisfit): JsonValue[];
  /** For cells that are taken by place: the value of one, in that column. */
  value?(column: number, block: CellBlock, cell: number, onMisfit: OnMisfit): string | undefined;
  /** What is wrong with the row as a whole, as a phrase that follows "has" in a message. */
  flaw(block: CellBlock, row: number): string | undefined;
  written(block: CellBlock, row: number): string;
}

export function isCorruptRecord({ name, type }: NamedType): boolean {
  return name === CORRUPT_RECORD && type.kind === "string";
}

/** Whether unquoted cells lose the spaces around them, because a space follows every separator. */
export function trimsCells({ isPadded }: SheetTable, settings: TableSettings): boolean {
  return isPadded && (settings.ignoreLeadingWhiteSpace ?? settings.ignoreTrailingWhiteSpace) === undefined;
}

/** The cells of a CSV or a sheet, taken by place. */
export function rowsByPlace(
  columns: readonly NamedType[],
  table: SheetTable,
  settings: TableSettings,
): DeclaredRows {
  const nested = columns.find(({ type }) => isNested(type));
  if (nested) {
    throw new KindlingError(
      `The schema makes "${nested.name}" ${typeName(nested.type)}, which a cell of "${table.file.path}" cannot hold. Declare it as STRING, and split the text.`,
    );
  }
  const isSheet = table.file.unit === "row";
  const places = [...columns.keys()].filter((at) => !isCorruptRecord(columns[at]));
  const parsers = columns.map(({ type }): TextParser => {
    const [parse, plain] = [textParser(type, settings), textParser(type)];
    // A sheet's own dates arrive as ISO text, whatever pattern its text cells have.
    return isSheet && isTime(type) ? (text) => parse(text) ?? plain(text) : parse;
  });
  const numberParsers = columns.map(({ type }): TextParser => {
    const parse = textParser(type);
    if (isTime(type)) return () => undefined;
    return isInteger(type) ? (text) => parse(text) ?? parse(String(Number(text))) : parse;
  });
  const nullTexts = new Set([settings.nullValue ?? ""].flat());
  const trims = trimsCells(table, settings);
  const { detected, spelling } = table.file.findings();
  const quote = spelling?.quote ?? '"';
  const value: DeclaredRows["value"] = (at, block, cell, onMisfit) => {
    const kind = block.kinds[cell];
    const isText = columns[at].type.kind === "string";
    let text = block.text.slice(block.starts[cell], block.ends[cell]);
    if ((trims && kind === PLAIN) || (!isText && (isSheet || !settings.asSpark))) text = text.trim();
    if (kind === ERROR || nullTexts.has(text) || (text === "" && !(isText && kind === QUOTED)))
      return undefined;
    const parsed = (kind === NUMBER ? numberParsers : parsers)[at](text);
    if (parsed === undefined) onMisfit(at, text);
    return parsed;
  };
  return {
    value,
    values(block, row, wanted, onMisfit) {
      const values: JsonValue[] = [];
      for (let cell = block.firstCells[row]; cell < block.firstCells[row + 1]; cell++) {
        const at = places[block.places[cell]];
        const parsed = wanted[at] ? value(at, block, cell, onMisfit) : undefined;
        if (parsed !== undefined) values[at] = parsed;
      }
      return values;
    },
    flaw(block, row) {
      // A sheet stores no empty cells, so its rows have no width of their own.
      const width = isSheet ? Math.max(block.texts(row).length, places.length) : block.widths[row];
      if (width === places.length) return undefined;
      return `${width < places.length ? "fewer" : "more"} cells than the schema has columns (${places.length})`;
    },
    written(block, row) {
      const cells = Array<string>(block.widths[row]).fill("");
      for (let cell = block.firstCells[row]; cell < block.firstCells[row + 1]; cell++) {
        const text = block.text.slice(block.starts[cell], block.ends[cell]);
        const quoted = quote + text.replaceAll(quote, (spelling?.escape ?? quote) + quote) + quote;
        cells[block.places[cell]] = block.kinds[cell] === QUOTED ? quoted : text;
      }
      return cells.join(detected.sep ?? ",");
    },
  };
}

/** The record that a JSON file gives as a row's one cell, if it is an object. */
export function recordAt(block: CellBlock, row: number): JsonObject | undefined {
  return block.nested.get(block.firstCells[row]) as JsonObject | undefined;
}

/** The members of JSON records, taken by name. As in Spark, the case must match. */
export function rowsByKey(columns: readonly NamedType[], settings: TableSettings): DeclaredRows {
  const converters = columns.map(({ type }) => jsonConverter(type, settings));
  return {
    values(block, row, wanted, onMisfit) {
      const record = recordAt(block, row);
      return columns.map(({ name }, at) => {
        const member = (wanted[at] ? record?.get(name) : null) ?? null;
        if (member === null) return null;
        let fits = true;
        const value = converters[at](member, () => (fits = false));
        if (value === undefined || !fits)
          onMisfit(at, typeof member === "string" ? member : writtenText(member));
        return value ?? null;
      });
    },
    flaw: (block, row) => (recordAt(block, row) ? undefined : "no valid JSON object"),
    written: (block, row) =>
      block.text.slice(block.starts[block.firstCells[row]], block.ends[block.firstCells[row]]),
  };
}
