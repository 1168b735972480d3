import { expect, test } from "vitest";
import { newNotebook } from "../document.ts";
import { htmlPage } from "./html-page.ts";
import { notebookPage } from "./notebook-page.ts";
import { pageSecrets } from "./page-secrets.ts";

const MARKUP = `</title><script src="x">`;

test("markup stays text in every kind of block", async () => {
  const html = await htmlPage({
    title: MARKUP,
    subtitle: MARKUP,
    sections: [
      {
        heading: MARKUP,
        blocks: [
          { kind: "markdown", source: `${MARKUP} ![plot](https://example.com/a.png)` },
          { kind: "paragraph", text: MARKUP },
          { kind: "text", text: MARKUP },
          { kind: "code", source: MARKUP, label: MARKUP },
          { kind: "picture", type: "image/png", base64: MARKUP, description: MARKUP },
          { kind: "table", columns: [{ name: MARKUP }], rows: [[MARKUP], [null]], rowCount: 1200 },
        ],
      },
    ],
  });
  expect(html).not.toContain("<script");
  expect(html.split("&lt;script src=&quot;x&quot;&gt;")).toHaveLength(14);
  expect(html.match(/ src="[^:]*/g)).toEqual([' src="data']);
  expect(html).toContain("The first 2 of 1,200 rows");
});

test("code is shown as it is given, and a pasted picture is kept", async () => {
  const attachments = { "my plot.png": { "image/png": "AAAA" } };
  const html = await htmlPage({
    title: "t",
    sections: [
      {
        blocks: [
          { kind: "code", source: 'load("https://example.com/a.csv?v=1&sig=s3cr3t")', label: "TypeScript" },
          { kind: "markdown", source: "![plot](attachment:my%20plot.png)", attachments },
        ],
      },
    ],
  });
  expect(html).toContain("a.csv?v=1&amp;sig=s3cr3t");
  expect(html).toContain('<img src="data:image/png;base64,AAAA" alt="plot">');
});

const pageOf = (...sources: string[]) =>
  htmlPage(notebookPage("t", newNotebook(sources.map((source) => ({ language: "markdown", source })))));

test("maths is typeset, and prices are not", async () => {
  const html = await pageOf("The mean is $\\bar x$.");
  expect(html).toContain('<span class="katex">');
  expect(await pageOf("It costs $5 or $10.")).toContain("<p>It costs $5 or $10.</p>");
});

test("a link leads to a heading of another cell, and one that leads nowhere is text", async () => {
  const html = await pageOf("[on](#The-results) [gone](#nothing) [screen](#/learn)", "## The results");
  const [, id] = /<h2 id="([^"]+)">The results/.exec(html)!;
  expect(html.match(/<a\b[^>]*>/g)).toEqual([`<a href="#${id}">`, "<a>", "<a>"]);
});

test("a SQL cell shows its result variable", async () => {
  const notebook = newNotebook([{ language: "sql", source: "SELECT 1", resultName: "busy_hours" }]);
  expect(await htmlPage(notebookPage("t", notebook))).toContain("Result variable: busy_hours");
});

test("a page without code holds the text and results, and none of the code, even in an error", async () => {
  const token = "q7XkP2mZ9vLw4RtY8bNc";
  const notebook = newNotebook([
    { language: "markdown", source: "# Sales" },
    {
      language: "python",
      source: `hidden("https://a.example/?sig=${token}", "https://a.example/?sig=Zz81hidden7QpLm3")`,
    },
    { language: "sql", source: "SELECT hidden", resultName: "hidden" },
  ]);
  notebook.cells[1].outputs = [
    { kind: "text", text: `total 42 ${token}` },
    { kind: "text", text: "Warning: hidden()", stream: "stderr" },
  ];
  notebook.cells[2].outputs = [{ kind: "error", name: "E", message: "SELECT hidden", traceback: "hidden" }];
  const page = notebookPage("t", notebook, { hidesCode: true });
  const [, body] = (await htmlPage(page)).split("<body>");
  expect(body).toMatch(/Sales.*total 42.*This step failed/s);
  expect(body).not.toContain("hidden");
  expect(body.match(/<h1/g)).toHaveLength(1);
  expect(pageSecrets(page)).toMatchObject([{ value: token, places: ["cell 2"] }]);
});

test("a table's numbers are written for reading, with the exact value at hand", async () => {
  const columns = [{ name: "total", type: "double", numeric: true }];
  const blocks = [{ kind: "table" as const, columns, rows: [["1.6056168700000027E7"]] }];
  expect(await htmlPage({ title: "t", sections: [{ blocks }] })).toContain(
    'title="1.6056168700000027E7">16,056,168.7<',
  );
});
