import fc from "fast-check";
import { expect, test } from "vitest";
import { taskQueue } from "./task-queue.ts";

test("tasks start in order, fill the limit without passing it, and keep their own results", async () => {
  const tasks = fc.array(fc.record({ ticks: fc.nat(5), fails: fc.boolean() }), { maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 4 }), tasks, async (limit, given) => {
      const enqueue = taskQueue(limit);
      const started: number[] = [];
      let [running, most] = [0, 0];
      const results = await Promise.allSettled(
        given.map(({ ticks, fails }, at) =>
          enqueue(async () => {
            started.push(at);
            most = Math.max(most, ++running);
            for (let tick = 0; tick <= ticks; tick++) await Promise.resolve();
            running--;
            if (fails) throw at;
            return at;
          }),
        ),
      );
      expect(started).toEqual(given.map((_, at) => at));
      expect(most).toBe(Math.min(limit, given.length));
      expect(results).toEqual(
        given.map(({ fails }, at) =>
          fails ? { status: "rejected", reason: at } : { status: "fulfilled", value: at },
        ),
      );
    }),
    { seed: 1 },
  );
});
