/** Under these, Spark means what Kindling does. They are among the few that Databricks serverless lets a job set. */
export const SPARK_SETTINGS = {
  "spark.sql.ansi.enabled": "false",
  "spark.sql.session.timeZone": "UTC",
  "spark.sql.legacy.timeParserPolicy": "CORRECTED",
};
