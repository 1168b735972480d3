import { expect, test, vi } from "vitest";
import { spark } from "./index.ts";
import { startNodeEngines } from "./node-engines.ts";
import { useSession } from "./testing/session.ts";

useSession();

test("closing the engines while DuckDB has work prints nothing", async () => {
  const printed = [vi.spyOn(console, "warn"), vi.spyOn(console, "error")];
  const engines = startNodeEngines(1);
  // The first message starts DuckDB, and even a refusal is answered before that ends.
  await new Promise((resolve) => {
    engines.ports.database.addEventListener("message", resolve, { once: true });
    engines.ports.database.postMessage({ id: "first" });
  });
  await engines.close();
  // DuckDB's client hears of its thread's end later, so another engine starts and answers meanwhile.
  expect(await spark.range(3).count()).toBe(3);
  expect(printed.flatMap(({ mock }) => mock.calls)).toEqual([]);
});
