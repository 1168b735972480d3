import { vi } from "vitest";
import type { PipelineModel } from "../pipeline.ts";

/** Fits and saves a model with the same uids and time on every run. Tree ensembles and formulas keep those inside Parquet. */
export async function savedRepeatably(
  fit: () => Promise<PipelineModel>,
  path: string,
): Promise<PipelineModel> {
  const random = crypto.randomUUID.bind(crypto);
  let count = 0;
  // A uid takes the last twelve digits. Whatever else needs an id keeps the random rest.
  const uuid = vi
    .spyOn(crypto, "randomUUID")
    .mockImplementation(() => `${random().slice(0, -12)}${String(++count).padStart(12, "0")}` as never);
  try {
    const model = await fit();
    const now = vi.spyOn(Date, "now").mockReturnValue(0);
    await model.save(path).finally(() => now.mockRestore());
    return model;
  } finally {
    uuid.mockRestore();
  }
}
