import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { inProject } from "../api/testing/session.ts";
import { newNotebook } from "../notebook/document.ts";
import { writeIpynb } from "../notebook/ipynb/write.ts";

const folder = mkdtempSync(join(tmpdir(), "kindling-html-"));
afterAll(() => rmSync(folder, { recursive: true }));

const TOKEN = "q7XkP2mZ9vLw4RtY8bNc";
const notebook = newNotebook([
  { language: "markdown", source: "The mean is $\\bar x$." },
  { language: "python", source: `my_code("https://a.example/?sig=${TOKEN}")` },
]);
const spec = { data: { values: [{ shop: "Harbour" }] }, mark: "bar", encoding: { y: { field: "shop" } } };
notebook.cells[1].outputs = [
  { kind: "text", text: `Read with ${TOKEN}` },
  { kind: "chart", spec, description: "Bars" },
];
writeFileSync(join(folder, "sales.ipynb"), writeIpynb(notebook));

const exported = (...args: string[]) =>
  spawnSync(process.execPath, [inProject("bin/kindling.js"), "export", ...args], {
    cwd: folder,
    encoding: "utf8",
  });

test("a notebook's page has its maths, fonts and charts, no secret, and its code unless that is hidden", () => {
  expect(exported("sales.ipynb", "--html", "a.html").status).toBe(0);
  expect(exported("sales.ipynb", "--html", "b.html", "--hide-code").stderr).toContain("Secret 1");
  const pages = ["a.html", "b.html"].map((name) => readFileSync(join(folder, name), "utf8"));
  expect(pages.map((page) => page.includes("my_code"))).toEqual([true, false]);
  for (const page of pages) {
    expect(page).toContain("Read with REMOVED");
    expect(page).not.toContain(TOKEN);
    expect(page).toMatch(/src="data:image\/svg\+xml,[^"]*Harbour/);
    expect(new Set(page.match(/(?<=src:)url\([^,)]*/g))).toEqual(new Set(["url(data:font/woff2;base64"]));
  }
});

test("a script, and --hide-code for a job, are refused", () => {
  expect(exported("job.py", "--html", "a.html").stderr).toContain("kindling run job.py --out");
  expect(exported("sales.ipynb", "--pyspark", "a.py", "--hide-code").stderr).toContain("cannot be used with");
});
