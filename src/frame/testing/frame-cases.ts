import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { expectClose, readJson } from "../../api/testing/records.ts";
import { inProject, realData, useSession } from "../../api/testing/session.ts";
import type { FailureKind } from "../../core/errors.ts";
import { Cases, comparable, type Answer } from "./case-runner.ts";

const FIXTURES = "src/frame/fixtures";
const FAILURE_KINDS: Record<string, FailureKind> = {
  AnalysisException: "analysis",
  ArithmeticException: "arithmetic",
  ArrayIndexOutOfBoundsException: "index",
  DateTimeException: "dateTime",
  IllegalArgumentException: "argument",
  NumberFormatException: "numberFormat",
  SparkRuntimeException: "execution",
};

/** Compares each case in these folders with the answer that scripts/spark recorded from Spark. */
export function testAgainstSpark(...folders: string[]): void {
  useSession();
  const files = folders
    .flatMap((folder) => readdirSync(inProject(`${FIXTURES}/${folder}`)).map((name) => `${folder}/${name}`))
    .filter((name) => name.endsWith(".txt"));
  describe.each(files)("%s", (file) => {
    const path = `${FIXTURES}/${file}`;
    const lines = readFileSync(inProject(path), "utf8").trim().split("\n");
    const answers: Record<string, Answer> = readJson(path.replace(/txt$/, "json")).answers;
    const cases = new Cases({ data: `${realData("")}/`, fixtures: inProject(`${FIXTURES}/`) });

    beforeAll(async () => {
      for (const line of lines) if (line.startsWith("view ")) await cases.define(line);
    });

    test.each(lines.filter((line) => !/^(#|view )/.test(line)))("as Spark: %s", async (line) => {
      const recorded = answers[line];
      expect(recorded, "Run `npm run record -- frames`").toBeDefined();
      if (line.startsWith("refused ")) {
        expect(recorded.error).toBeDefined();
        return expect(cases.answer(line)).rejects.toThrow(line.split("  ! ")[1]);
      }
      if (line.startsWith("fails ")) {
        const facts = { condition: recorded.error, kind: FAILURE_KINDS[recorded.raises!] };
        return expect(await cases.answer(line).catch((error) => error.facts)).toMatchObject(facts);
      }
      const [answer, isSorted] = [await cases.answer(line), line.startsWith("sorted ")];
      if ([recorded.value].flat(2).every((value) => typeof value === "number"))
        return expectClose(answer.value, recorded.value, 1e-12);
      expect(comparable(answer, recorded, isSorted)).toEqual(comparable(recorded, recorded, isSorted));
    });

    if (!file.startsWith("cases/")) return;
    test("allows nulls where Spark does", async () => {
      const recorded: Record<string, (string | null)[]> = readJson(
        path.replace(/txt$/, "nullability.json"),
      ).answers;
      const misses: string[] = [];
      for (const [pass, inputs] of ["", " from columns without nulls"].entries()) {
        for (const line of lines) if (pass > 0 && line.startsWith("view ")) await cases.forbidNulls(line);
        for (const [line, answer] of Object.entries(recorded)) {
          const wanted = answer[pass]?.split(" ");
          for (const [at, [name, flags]] of (wanted ? await cases.nullability(line) : []).entries())
            if (flags !== wanted![at])
              misses.push(`${name}${inputs} is ${flags}, not ${wanted![at]}, in ${line.slice(0, 60)}`);
        }
      }
      expect(misses).toEqual([]);
    });
  });
}
