import { readFileSync } from "node:fs";
import { afterAll, expect, test, vi } from "vitest";
import { LIGHT } from "./theme.ts";
import { chartSvg } from "./view.ts";

vi.stubEnv("TZ", "America/Denver");
afterAll(() => void vi.unstubAllEnvs());

const textsIn = (svg: string) => Array.from(svg.matchAll(/>([^<>]+)<\/t(?:ext|span)>/g), ([, text]) => text);

test.each([
  "2025-01-01",
  "2025-01-01T00:00:00.000Z",
  "2025-01-01T00:00:00",
  "2025-01-01 00:00:00",
  "Jan 1 2025",
  1735689600000,
])("in Denver, a user's own specification keeps %s in January", async (d) => {
  expect(new Date("2025-01-01").getMonth()).toBe(11);
  const x = { field: "d", type: "temporal" };
  const stamp = "%b %d %H:%M";
  const specs = [
    { mark: "point", encoding: { x: { ...x, axis: { format: stamp } } } },
    {
      mark: "bar",
      encoding: { x: { ...x, type: "ordinal", timeUnit: "yearmonthdate", axis: { format: stamp } } },
    },
    { mark: "text", encoding: { text: { ...x, format: stamp } } },
    {
      mark: "text",
      transform: [{ calculate: "datetime(year(datum.d), month(datum.d), date(datum.d))", as: "d" }],
      encoding: { text: { ...x, format: stamp } },
    },
    {
      mark: "text",
      transform: [{ filter: { field: "d", equal: { year: 2025, month: 1, date: 1 } } }],
      encoding: { text: { ...x, format: stamp } },
    },
  ];
  for (const spec of specs)
    expect(textsIn(await chartSvg({ spec: { ...spec, data: { values: [{ d }] } } }, 400))).toContain(
      "Jan 01 00:00",
    );
});

test("a picture has the whole of its note beneath the chart", async () => {
  const spec = {
    mark: "point",
    data: { values: [{ v: 1 }] },
    encoding: { x: { field: "v", type: "quantitative" } },
  };
  const note = `Left out: <b>3</b> rows. ${"More was left out. ".repeat(8)}`.trim();
  const [bare, noted] = [await chartSvg({ spec }, 400), await chartSvg({ spec, note }, 400)];
  const sizeOf = (svg: string) => /width="(\d+)" height="(\d+)"/.exec(svg)!.slice(1).map(Number);
  expect(textsIn(noted).join(" ")).toContain(note.replaceAll("<", "&lt;").replaceAll(">", "&gt;"));
  expect(sizeOf(noted)[0]).toBe(400);
  expect(sizeOf(noted)[1]).toBeGreaterThan(sizeOf(bare)[1] + 45);
});

test("paper has the colours of the light theme", () => {
  const tokens = readFileSync(new URL("../../studio/ui/tokens.css", import.meta.url), "utf8");
  const names = {
    text: "text",
    muted: "muted",
    border: "border",
    strong: "border-strong",
    accent: "chart",
    surface: "surface",
  };
  for (const [own, token] of Object.entries(names))
    expect(new RegExp(`--${token}: (.*);`).exec(tokens)![1]).toBe(LIGHT[own as keyof typeof names]);
});
