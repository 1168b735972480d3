import { expect, test } from "vitest";
import { summarizeVariables } from "./variable-summary.ts";
import { Variables } from "./variables.ts";

test("each variable gets its type and a short line, and the library's names are left out", () => {
  const variables = new Variables({ spark: {} });
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  Object.assign(variables.values, {
    count: 3,
    text: "a\n".repeat(1000),
    list: new Float64Array(2000),
    limits: { low: 1, high: 2 },
    waiting: Promise.resolve(),
    nothing: null,
    proxy,
  });
  expect(summarizeVariables(variables)).toEqual([
    { name: "count", type: "number", summary: "3" },
    { name: "text", type: "string", summary: `"${"a\\n".repeat(40)}"` },
    { name: "list", type: "Float64Array", summary: "2,000 items" },
    { name: "limits", type: "Object", summary: "{ low, high }" },
    { name: "waiting", type: "Promise", summary: 'Add "await" to get its value' },
    { name: "nothing", type: "null" },
    { name: "proxy", type: "Object" },
  ]);
});
