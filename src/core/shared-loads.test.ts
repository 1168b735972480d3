import { expect, test, vi } from "vitest";
import { StoppedError } from "./errors.ts";
import { SharedLoads } from "./shared-loads.ts";

test("a value is loaded once for each version, and a stopped load fails only its own run", async () => {
  const loads = new SharedLoads<string>();
  const load = vi.fn(async () => "rows");
  const stopped = loads.get("a.csv", () => Promise.reject(new StoppedError()));
  const others = Promise.all([loads.get("a.csv", load), loads.get("a.csv", load)]);
  await expect(stopped).rejects.toThrow("Stopped.");
  expect(await others).toEqual(["rows", "rows"]);
  expect(load).toHaveBeenCalledTimes(1);
  expect(await loads.get("a.csv", async () => "new rows", "2")).toBe("new rows");
});
