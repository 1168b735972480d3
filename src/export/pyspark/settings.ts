import type { Job } from "./job.ts";
import { OTHER_ENCODING } from "./reads.ts";

/** Under these, Spark means what Kindling does. They are among the few that Databricks serverless lets a job set. */
const SETTINGS = `spark.conf.set("spark.sql.ansi.enabled", "false")
spark.conf.set("spark.sql.session.timeZone", "UTC")
spark.conf.set("spark.sql.legacy.timeParserPolicy", "CORRECTED")`;

const OTHER_CHARSETS = `try:
    spark.conf.set("spark.sql.legacy.javaCharsets", "true")
except Exception as error:  # Serverless clusters refuse it, and then the read says if it is needed.
    print(error)`;

export function settingLines({ notes }: Job): string {
  return notes.has(OTHER_ENCODING) ? `${SETTINGS}\n${OTHER_CHARSETS}` : SETTINGS;
}
