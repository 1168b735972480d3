import { expect, test } from "vitest";
import { runPeer } from "../../../scripts/peers.ts";
import { MEMBERS } from "./catalog.ts";
import type { Parameter } from "./parameters.ts";

/** PySpark's last parameters that Kindling does not support. */
const UNSUPPORTED: Record<string, string[]> = {
  from_json: ["options"],
  to_json: ["options"],
  percentile: ["frequency"],
  uuid: ["seed"],
  make_timestamp: ["timezone", "date", "time"],
};

test("every member of F has PySpark's parameters: their names, order and defaults", () => {
  const pyspark: Record<string, Parameter[]> = JSON.parse(
    runPeer("scripts/spark/function_signatures.py", []),
  );
  for (const [name, { parameters }] of MEMBERS) {
    // F.sum_distinct also takes its column in an array.
    const ours = parameters
      .slice(0, name === "sum_distinct" ? 1 : undefined)
      .map(({ kind: _kind, bare: _bare, ...facts }) => facts);
    const theirs = pyspark[name]
      .filter((parameter) => !UNSUPPORTED[name]?.includes(parameter.name))
      // Its parts are optional in PySpark only because `date` and `time` can replace them.
      .map((parameter) => (name === "make_timestamp" ? { ...parameter, optional: false } : parameter));
    expect.soft(ours, name).toEqual(theirs);
  }
});
