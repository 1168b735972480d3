import { expect, test } from "vitest";
import { spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { activeSession } from "../session-state.ts";
import { openTableSource } from "./table-source.ts";

useSession();

test.each(["parquet", "csv"] as const)(
  "a grid's pages of %s files are the rows in order, across every seam",
  async (format) => {
    await spark
      .range(260_000)
      .selectExpr("id", "id div 120000 as part")
      .write.partitionBy("part")
      .format(format)
      .option("header", true)
      .save(format);
    const { plan } = await spark.read.load(format);
    const source = await activeSession().aside((run) => openTableSource(plan, run));
    expect(source.rowCount).toBe(260_000);
    for (const offset of [259_950, 0, 950, 49_950, 119_950, 239_950]) {
      const ids = Array.from({ length: Math.min(100, 260_000 - offset) }, (_, at) => offset + at);
      expect(await source.page(offset, 100)).toEqual(
        ids.map((id) => [id, Math.floor(id / 120_000)].map(String)),
      );
    }
  },
);
