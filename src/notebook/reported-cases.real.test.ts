// Faults that people have reported against other tools. Each folder has a script, its files and the right answer.
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as api from "../api/index.ts";
import { realData, useSession } from "../api/testing/session.ts";
import { CellRunner } from "./cell-runner.ts";
import { OutputRelay } from "./output-relay.ts";
import { plainText } from "./plain-text.ts";

const CASES = realData("../cases/reported");
const printed: string[] = [];
const outputs = new OutputRelay((output) => void printed.push(plainText(output)));
const session = useSession({ emit: outputs.emit });

/** Copies bytes alone, since the originals may be read-only. */
function fillWorkspace(folder: string): void {
  for (const old of readdirSync(session.workspace)) rmSync(session.path(old), { recursive: true });
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort()) {
    if (statSync(`${folder}/${name}`).isDirectory()) mkdirSync(session.path(name));
    else writeFileSync(session.path(name), readFileSync(`${folder}/${name}`));
  }
}

test.each(readdirSync(CASES))("%s", async (name) => {
  fillWorkspace(`${CASES}/${name}`);
  printed.length = 0;
  const source = readFileSync(session.path("case.ts"), "utf8");
  const result = await new CellRunner({ api, session, outputs }).run({ language: "typescript", source });
  expect("error" in result ? result.error : result.status).toBe("ok");
  expect(JSON.parse(/^ANSWER(.*)/m.exec(printed.join("\n"))![1])).toEqual(
    JSON.parse(readFileSync(session.path("expected.json"), "utf8")),
  );
});
