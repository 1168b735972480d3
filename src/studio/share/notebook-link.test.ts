import { randomBytes } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { newNotebook } from "../../notebook/document.ts";
import { lessonForms } from "../../tutorials/testing/lessons.ts";
import { packNotebook, unpackNotebook } from "./notebook-link.ts";

const notebookOf = (source: string) => newNotebook([{ language: "sql", source, resultName: "rows" }]);

test("any text comes back from a link, which needs no escapes", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), (source) => {
      const packed = packNotebook("a.ipynb", notebookOf(source)).whole!;
      expect(packed).toMatch(/^1\.[\w-]+$/);
      expect(unpackNotebook(packed).notebook.cells).toMatchObject([
        { language: "sql", source, resultName: "rows" },
      ]);
    }),
    { seed: 7 },
  );
});

test("a link carries no outputs, unused pictures or metadata, and its name is only a name", () => {
  const notebook = notebookOf("select 1");
  Object.assign(notebook.cells[0], {
    outputs: [{ kind: "text", text: "s3cr3t" }],
    metadata: { note: "s3cr3t" },
    attachments: { s3cr3t: {} },
  });
  const opened = unpackNotebook(
    packNotebook("../../x", { ...notebook, metadata: { widgets: "s3cr3t" } }).whole!,
  );
  expect(JSON.stringify(opened)).not.toContain("s3cr3t");
  expect(opened.name).toBe("-..-x.ipynb");
});

test("a link carries the pictures that its text shows, as far as a browser's address can", () => {
  const linksWith = (bytes: number) => {
    const notebook = newNotebook([{ language: "markdown", source: "![](attachment:a.png)" }]);
    notebook.cells[0].attachments = { "a.png": { "image/png": randomBytes(bytes).toString("base64") } };
    return { ...packNotebook("a", notebook), attachments: notebook.cells[0].attachments };
  };
  const { whole, textOnly, attachments } = linksWith(60_000);
  expect(unpackNotebook(whole!).notebook.cells[0].attachments).toEqual(attachments);
  expect(unpackNotebook(textOnly).notebook.cells[0].attachments).toBeUndefined();
  expect(linksWith(760_000).whole).toBeUndefined();
});

test("every lesson fits in a link", () => {
  for (const { id, cells } of [...lessonForms("python"), ...lessonForms("typescript")])
    expect(unpackNotebook(packNotebook(id, newNotebook(cells)).whole!).notebook.cells).toHaveLength(
      cells.length,
    );
});

test("a link of the first version opens, and one that is cut, newer or too long is refused", () => {
  const kept =
    "1.JYzBCgMhDER_RXIuhUJP_ZVSStRUZGOyXbOHRfz3uvY284Y3DQQLwcMBXvN6iIeLA1Ejr7oM3ED8R7eCNsp9bIGY68jPNuPbjnXqQSOdbtV9C5NUYgrmbictZBjRcD4uWSJnSbMwStox_Y0vQ-_91fsP";
  expect(unpackNotebook(kept)).toMatchObject({
    name: "a.ipynb",
    notebook: { cells: [{ source: "select 1" }] },
  });
  expect(() => unpackNotebook(kept.slice(0, -20))).toThrow("cut off");
  expect(() => unpackNotebook(kept.replace("1.", "2."))).toThrow("newer version");
  const noise = fc.sample(fc.uuid(), { seed: 1, numRuns: 1500 }).join();
  expect(() => packNotebook("a", notebookOf(noise))).toThrow("the limit is 16,000");
});
