import { expect, test } from "vitest";
import { htmlPage } from "./html-page.ts";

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
