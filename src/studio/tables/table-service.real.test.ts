import { readdirSync } from "node:fs";
import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import { expect, test } from "vitest";
import { realData, useSession } from "../../api/testing/session.ts";
import { CHART_TYPES, type ChartType } from "../../charts/builder/settings.ts";
import { suggestChart } from "../../charts/builder/suggest-chart.ts";
import { formatsWith } from "../../frame/formats/formats.ts";
import type { Run } from "../../frame/run.ts";
import { activeSession } from "../../frame/session-state.ts";
import { OutputRelay } from "../../notebook/output-relay.ts";
import { tableService } from "./table-service.ts";

useSession();
const service = tableService(new OutputRelay(() => {}));
const ask = <Args extends unknown[], T>(question: (run: Run, ...args: Args) => Promise<T>, ...args: Args) =>
  activeSession().aside((run) => question(run, ...args));
const FILES = [
  ...["formats/parquet", "formats/xlsx"].flatMap((folder) =>
    readdirSync(realData(folder)).map((name) => `${folder}/${name}`),
  ),
  "tabular/titanic.csv",
  "hvac/HVAC.csv",
].filter((path) => !path.endsWith("_expect.csv"));
/** The reasons for which a first guess at a chart may be turned down. */
const UNSUITED = /^(Choose a|There are no rows|No row has a value|A pie cannot)/;
const sum = (counts: number[]) => counts.reduce((a, b) => a + b, 0);

test.each(FILES)("every tab of the Data screen works on %s", async (name) => {
  const path = realData(name);
  const { table } = await ask(service.prepare, path, []);
  const id = table.tableId!;
  const { columns: gaps } = await ask(service.missingMap, id);
  for (const place of [...table.columns.keys()].slice(0, 12)) {
    const [column] = await ask(service.profileColumns, id, [place]);
    expect(sum(gaps[place].nulls)).toBe(column.nulls);
    const bars = column.histogram?.counts ?? column.top?.map(({ rows }) => rows);
    if (bars) expect(await ask(service.barCounts, path, [], place, column)).toEqual(bars);
  }
  await ask(service.correlations, id);
  const search = { kind: "filter", condition: { test: "search", text: "1" } } as const;
  expect((await ask(service.prepare, path, [search])).failure).toBeUndefined();
  for (const type of Object.keys(CHART_TYPES) as ChartType[]) {
    const chart = await ask(service.chart, id, suggestChart(type, table)).catch((error: Error) => error);
    if (chart instanceof Error) expect(chart.message, type).toMatch(UNSUITED);
    else {
      const view = new View(parse(compile(chart.spec as unknown as TopLevelSpec).spec), { renderer: "none" });
      expect(await view.toSVG(), type).toMatch(/role-mark[^>]*><(path|line)/);
    }
  }
  for (const { name: format } of formatsWith("download")) {
    const { content } = await ask(service.tableFile, id, format);
    if (format === "json") expect(JSON.parse(await content.text())).toHaveLength(table.rowCount);
  }
  await ask(service.forget);
});
