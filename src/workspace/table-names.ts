// A table is named by the path of its first file or folder. A workbook's further sheets are `book.xlsx::Q3`.

/** No spreadsheet allows a colon or a slash in a sheet's name. */
const SHEET = /^(.+\.(?:xls[xm]?|ods|zip|gz))::([^/]+)$/is;
const SIDECAR = /^(.*\/|)\.([^/]+)\.[a-z]+_(\w+)\.json$/s;

export function partsOfTable(name: string): { path: string; sheet?: string } {
  const [, path, sheet] = SHEET.exec(name) ?? [];
  return path === undefined ? { path: name } : { path, sheet };
}

export const fileOfTable = (name: string): string => partsOfTable(name).path;

/** Undefined where the file's name does not end as a workbook's does. */
export function sheetTable(path: string, sheet: string): string | undefined {
  const name = `${path}::${sheet}`;
  return partsOfTable(name).path === path ? name : undefined;
}

export function tableLabel(name: string): string {
  const { path, sheet } = partsOfTable(name);
  return sheet === undefined ? path : `${path} › ${sheet}`;
}

/** The hidden file that holds something of a table, such as its "recipe". It is moved, binned and backed up with the table's file. */
export function sidecarPath(name: string, kind: string): string {
  const { path, sheet } = partsOfTable(name);
  const escaped = sheet?.replace(
    /[^A-Za-z\d]/g,
    (unit) => `_${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  const ending = escaped === undefined ? kind : `${kind}_${escaped}`;
  return path.replace(/([^/]*)\/*$/, (_, base: string) => `.${base}.${ending}.json`);
}

/** The sheet's table that a hidden file belongs to, if it belongs to one. */
export function sheetTableOf(sidecar: string): string | undefined {
  const [, folder, base, escaped] = SIDECAR.exec(sidecar) ?? [];
  const sheet = escaped?.replace(/_([\da-f]{4})/g, (_, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
  return sheet && sheetTable(folder + base, sheet);
}
