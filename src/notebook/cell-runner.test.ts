import { describe, expect, test } from "vitest";
import { fakeRunner, shown } from "./testing/fake-runner.ts";

describe("a forgotten await", () => {
  test("still finishes each action before the next statement", async () => {
    const cell = `
      const seen = [];
      for (const n of [1, 2]) { later(() => seen.push(n)); seen.push(-n) }
      seen`;
    expect(await shown(cell)).toBe("[1, -1, 2, -2]");
  });

  test("shows the value of a promise that ends the cell", async () => {
    expect(await shown("const n = later(() => 5)", "n")).toBe("5");
  });

  test("keeps the cell running until a dropped async function ends", async () => {
    const cell =
      "async function main() { await later(() => 0); console.log('b') }\nmain();\nconsole.log('a')";
    expect(await shown(cell)).toBe("a\nb");
  });

  test("is pointed out when the promise is printed", async () => {
    expect(await shown("console.log(later(() => 5))")).toContain('add "await"');
  });
});

describe("an error names the cell's line", () => {
  test.each([
    ["type A = {\n x: 1 };\nconst a = ;", 3, "Unexpected token"],
    ["const rows = [1];\nrows.map(() => {\n  null.x;\n});", 3, "null"],
    ["const a = 1,\n  b = 2;\nawait later(() => 0);\nthrow 'plain'", 4, "plain"],
    ["const trips = 1;\ntrps", 2, 'trps is not defined. Did you mean "trips"?'],
    ["const a = 1;\n\na()", 3, /^a is not a function/],
    ["const f = () => 1;\nconst [a] = f()", 2, /^(?!.*__cell).*not iterable/],
    ["const a = 1;\na = 2", 2, '"a" is a constant'],
    ["\nimport fs from 'left-pad'", 2, 'cannot import "left-pad"'],
    ["\nexport default 1", 2, 'needs no "export"'],
  ])("%s", async (cell, line, message) => {
    const { error } = await fakeRunner().run(cell);
    expect(error?.message).toMatch(message);
    expect(error?.line).toBe(line);
  });

  test.each([
    ["Firefox", "fail@kindling-cell-1.js:2:9\\n@kindling-cell-1.js:4:1", 2],
    ["Safari", "fail@\\n@\\nasyncFunctionResume@[native code]", 4],
  ])("or its statement's, with a stack as %s writes it", async (_, stack, line) => {
    const cell = `function fail() {\n  throw Object.assign(new Error("no"), { stack: "${stack}" });\n}\nfail()`;
    expect((await fakeRunner().run(cell)).error).toMatchObject({ message: "no", line });
  });

  test("of the call, when the fault is in an earlier cell's function", async () => {
    const { run } = fakeRunner();
    await run("function fail() {\n\n\n\n throw new RangeError('no') }");
    expect((await run("1;\nfail()")).error).toMatchObject({ name: "RangeError", message: "no", line: 2 });
  });
});

test("a failure keeps what was printed and declared before it", async () => {
  const { run } = fakeRunner();
  await run("const kept = 1");
  expect(await run("const also = 2; console.log('a'); const kept = fail()")).toMatchObject({
    status: "failed",
    text: "a",
  });
  expect((await run("[kept, also]")).text).toBe("[1, 2]");
});

test("Stop ends an action, even if the cell catches it, and keeps the variables", async () => {
  const { run, runner } = fakeRunner();
  const running = run("const before = 1; try { await endless() } catch {}");
  runner.stop();
  expect((await running).status).toBe("stopped");
  expect(await run("before")).toMatchObject({ status: "ok", text: "1" });
});

test("an error from a timer fails the running cell, and is a notice after it", async () => {
  const { run, runner } = fakeRunner();
  const running = run("await later(() => 0)");
  runner.reportUncaught(new Error("early"));
  expect((await running).error?.message).toBe("early");
  runner.reportUncaught(new Error("late"));
  expect(await run("")).toMatchObject({ status: "ok", text: "After the cell ended: Error: late" });
});

test("a SQL cell goes to spark.sql, without Jupyter's marker", async () => {
  const { run } = fakeRunner();
  expect((await run("%%sql\nselect 1", "sql")).text).toBe("ran select 1");
  expect((await run("-- nothing yet", "sql")).text).toBe("");
});

test("console prints arguments, formats and tables", async () => {
  expect(await shown("console.log('%s of %d', 'one', 2, { a: 'b' }); console.log(undefined)")).toBe(
    'one of 2 { a: "b" }\nundefined',
  );
  expect(await shown("console.table([{ a: 1 }, { b: 'x' }])")).toBe(
    ["+---+---+", "|  a|  b|", "+---+---+", "|  1|   |", "|   |  x|", "+---+---+"].join("\n"),
  );
});
