// What every host must do, whichever Python it runs.
import { afterAll, beforeAll, expect, test } from "vitest";
import type { Python, PythonOptions, StartPython } from "../hosts/python.ts";

/** Runs code over one set of variables, in which `engine` is imported. */
export function pythonAt(start: StartPython, options: PythonOptions = { print() {} }) {
  const python: Python = start(options);
  const inMain = (how: string, code: string) =>
    python.call("builtins.eval", `${how}(code, vars(__import__("__main__")))`, { code });
  return {
    ...python,
    run: (code: string) => inMain("exec", `from _kindling import engine\n${code}`),
    value: (code: string) => inMain("eval", code),
  };
}

export function checkConversation(start: StartPython): void {
  let python: ReturnType<typeof pythonAt>;
  let heard: [string, string][] = [];
  const hear = (kind: string, text: string) => {
    if (heard.at(-1)?.[0] === kind) heard.at(-1)![1] += text;
    else heard.push([kind, text]);
  };
  const services = {
    echo: (value: unknown) => value,
    note: (text: string) => hear("note", text),
    stopIn: (milliseconds: number) => void setTimeout(() => python.interrupt(), milliseconds),
    never: () => new Promise(() => {}),
    thrice: (callback: () => Promise<unknown>) => Promise.all([callback(), callback(), callback()]),
  };
  beforeAll(() => void (python = pythonAt(start, { print: hear, services })));
  afterAll(() => python.close());

  test("prints and calls keep their order, and no character is cut", async () => {
    heard = [];
    await python.run(`
import sys
for n in range(3000): print(n)
print("é" * 70_001, end="")
engine.service("note", "between")
print("careful", file=sys.stderr)
print("last", end="")`);
    const numbers = Array.from({ length: 3000 }, (_, n) => `${n}\n`).join("");
    expect(heard).toEqual([
      ["stdout", numbers + "é".repeat(70_001)],
      ["note", "between"],
      ["stderr", "careful\n"],
      ["stdout", "last"],
    ]);
  });

  test("messages of any length cross whole", async () => {
    await python.run(`
import random
for length in (0, 1, 2**20 - 112, 2**20, 5_000_001):
    sent = random.randbytes(length)
    assert engine.service("echo", sent) == sent`);
  });

  test.each([
    ["a loop", "while True: pass"],
    ["a sleep", "import time; time.sleep(1000)"],
    ["a wait for the engine", "engine.service('never')"],
    [
      "functions that the engine has called",
      "engine.service('thrice', lambda: [0 for _ in iter(int, 1) if _])",
    ],
  ])("Stop ends %s, and keeps the variables", async (_, code) => {
    await expect(python.run(`kept = 1; engine.service("stopIn", 20)\n${code}`)).rejects.toThrow("Stopped");
    expect(await python.value("kept + 1")).toBe(2);
  });

  test("Stop at any moment of a busy exchange cuts no message, and one that comes late is dropped", async () => {
    for (let round = 0; round < 40; round++) {
      const busy = `
engine.service("stopIn", ${round % 7})
for n in iter(lambda: random.randrange(${round % 2 ? 9 : 2_000_000}), -1):
    assert engine.service("echo", [n, bytes(n)]) == [n, bytes(n)]`;
      await expect(python.run(busy)).rejects.toThrow("Stopped");
      const quick = python.value("1").catch(() => 1);
      python.interrupt();
      await quick;
      python.interrupt();
      expect(await python.value(`sum(range(${round + 1}))`)).toBe((round * (round + 1)) / 2);
    }
  });

  test("input() says that nobody can type", async () => {
    await expect(python.run("input('Name? ')")).rejects.toThrow("cannot ask for input");
  });

  test("a Python that ends fails its calls, and says why", async () => {
    await expect(python.run("import os; os._exit(3)")).rejects.toThrow("exit code 3");
    expect(await python.ended).toMatchObject({ exitCode: 3 });
    await expect(python.value("1")).rejects.toThrow("exit code 3");
  });
}
