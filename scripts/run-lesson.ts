// Runs a taxi lesson on the command line: run-lesson.ts ID WORKSPACE [FILES START END]
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { newNotebook } from "../src/notebook/document.ts";
import { writeIpynb } from "../src/notebook/ipynb/write.ts";
import { lessonForm, withRealTrips } from "../src/tutorials/testing/lessons.ts";

const [id, workspace, files, start, end] = process.argv.slice(2);
const cells = lessonForm(id, "typescript").cells.map((cell) =>
  files ? { ...cell, source: withRealTrips(cell.source, { files, start, end }) } : cell,
);
const notebook = join(workspace, "lesson.ipynb");
writeFileSync(notebook, writeIpynb(newNotebook(cells)));
execFileSync(process.execPath, ["bin/kindling.js", "run", notebook, "--workspace", workspace], {
  stdio: "inherit",
});
