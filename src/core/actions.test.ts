import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { ActionQueue } from "./actions.ts";

test("actions end in the order they were started, even when the first is slowest", async () => {
  const queue = new ActionQueue();
  const ended: string[] = [];
  void queue.start("slow", async () => (await sleep(20), ended.push("slow")));
  queue.inOrder(() => ended.push("log"));
  await queue.start("quick", async () => ended.push("quick"));
  expect(ended).toEqual(["slow", "log", "quick"]);
});

test("an action that is called while another runs neither waits for it nor holds it up", async () => {
  const queue = new ActionQueue();
  const ended: string[] = [];
  let endLong = () => {};
  const first = queue.start("first", () => sleep(5).then(() => ended.push("first")));
  await sleep(0);
  void queue.start("long", () => new Promise<void>((end) => (endLong = end)).then(() => ended.push("long")));
  await first;
  await queue.start("short", async () => ended.push("short"));
  endLong();
  await queue.settled();
  expect(ended).toEqual(["first", "short", "long"]);
});

test("an action can wait for one that the user's code starts inside it, with others queued behind", async () => {
  const queue = new ActionQueue();
  const ended: string[] = [];
  void queue.start("outer", () => queue.start("inner", async () => ended.push("inner")));
  await queue.start("next", async () => ended.push("next"));
  expect(ended).toEqual(["inner", "next"]);
});

test("settled reports a failure that nobody waited for, once, and not one that was caught", async () => {
  const queue = Object.assign(new ActionQueue(), { keepsFailures: true });
  await queue.start("caught", () => Promise.reject(new Error("caught"))).catch(() => undefined);
  void queue.start("missed", () => Promise.reject(new Error("missed")));
  await expect(queue.settled()).rejects.toThrow("missed");
  await expect(queue.settled()).resolves.toBeUndefined();
});
