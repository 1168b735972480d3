"""Writes Parquet files whose meaning is in Spark's footer marks, and records the text that Spark reads from them."""

from session import ROOT, start, write_one_parquet, write_record

FOLDER = "src/data/fixtures/spark"
MOMENTS = [
    "0001-01-01 00:00:00", "0100-03-01 00:00:01", "0200-02-28 23:59:59", "1000-01-01 00:00:00", "1500-02-28 20:00:00",
    "1500-03-01 03:00:00.123456", "1582-10-04 12:00:00", "1582-10-15 12:00:00", "1800-06-01 12:00:00",
    "1883-11-19 12:00:00", "1899-12-31 12:00:00", "1900-01-02 00:00:00", "2024-02-29 23:59:58.5",
]
TIMES = f"""
    select date(t) d, t, cast(t as timestamp_ntz) local, named_struct('n', 1, 'days', array(date(t), null), 'by', map(coalesce(date(t), date'1000-01-01'), t)) nested
    from (select timestamp(col) t from explode(array({", ".join(map(repr, MOMENTS))}, null)))"""
INTERVALS = """
    select interval '1-2' year to month ym, interval '-3' year y, interval '14' month m,
      interval '1 02:03:04.000005' day to second ds, interval '90' minute mi, 7 plain,
      named_struct('n', 1L, 'waits', array(interval '5' hour, null), 'terms', map('a', interval '2' year)) nested"""

spark = start()
(ROOT / FOLDER).mkdir(exist_ok=True)
answers = {}


def record(name, query, zone="UTC", unit="INT96", dates="CORRECTED", int96="CORRECTED"):
    path = f"{FOLDER}/{name}.parquet"
    frame = spark.sql(query)
    spark.conf.set("spark.sql.parquet.outputTimestampType", unit)
    spark.conf.set("spark.sql.parquet.datetimeRebaseModeInWrite", dates)
    spark.conf.set("spark.sql.parquet.int96RebaseModeInWrite", int96)
    spark.conf.set("spark.sql.session.timeZone", zone)
    write_one_parquet(frame, path)
    spark.conf.set("spark.sql.session.timeZone", "UTC")
    read = spark.read.parquet(str(ROOT / path))
    texts = read.selectExpr(*[f"string({column})" for column in read.columns]).collect()
    answers[name] = {"types": [kind.replace("_ntz", "") for _, kind in read.dtypes], "rows": [list(row) for row in texts]}


record("intervals", INTERVALS)
record("corrected", TIMES)
record("legacy-dates-only", TIMES, dates="LEGACY")
record("legacy-int96-only", TIMES, int96="LEGACY")
record("legacy-los-angeles", TIMES, "America/Los_Angeles", dates="LEGACY", int96="LEGACY")
record("legacy-paris", TIMES, "Europe/Paris", "TIMESTAMP_MICROS", "LEGACY")
record("legacy-kolkata", TIMES, "Asia/Kolkata", "TIMESTAMP_MILLIS", "LEGACY")
record("legacy-offset", TIMES, "GMT+08:00", "TIMESTAMP_MICROS", "LEGACY")
record("legacy-one-day", "select date'1500-06-15' d, timestamp'1000-01-01' t", "UTC", "TIMESTAMP_MICROS", "LEGACY")
write_record(f"{FOLDER}/answers.json", spark, answers)
