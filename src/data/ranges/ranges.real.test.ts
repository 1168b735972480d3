import { copyFileSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { spark } from "../../api/index.ts";
import { realData, useSession } from "../../api/testing/session.ts";
import { readAsSpark, readBothWays } from "../testing/both-ways.ts";

const session = useSession();

test.each([
  "taxi/azure_open_datasets/greenTaxiData.csv",
  "taxi/tlc_2018/yellow_tripdata_sample_2018-01.csv",
  "hvac/HVAC_bom.csv",
  "tabular/sms_spam.csv",
  "tabular/bank-additional.csv",
  "more-tables/Life_Expectancy_Data.csv",
])("the kernel and the tokenizers agree on %s", async (path) => {
  const name = basename(path);
  copyFileSync(realData(path), session.path(name));
  for (const open of [
    () => spark.read.load(name),
    () => readAsSpark(name, { header: "true", inferSchema: "true" }),
  ]) {
    const { general, ranged } = await readBothWays(session, open, 2 ** 15);
    expect(general.error).toBeUndefined();
    expect(ranged).toEqual(general);
  }
});
