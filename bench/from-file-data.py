"""Writes the simulated trips that from-file.ts reads, and a real month as CSV: from-file-data.py FOLDER [MONTH.parquet]"""

import shutil
import sys
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

ROWS, CSV_ROWS, ZONES, DRIVERS = 5_000_000, 2_000_000, 263, 200_000
folder = Path(sys.argv[1])
random = np.random.default_rng(1)


def among(names, shares=None):
    return pa.array(names).take(random.choice(len(names), ROWS, p=shares))


miles = np.round(random.lognormal(0.6, 0.8, ROWS), 2)
fare = np.round(3 + 2.6 * miles + random.gamma(2, 1, ROWS), 2)
payment = among(["card", "cash", "free", "dispute"], [0.68, 0.3, 0.012, 0.008])
odds = np.where(payment.to_numpy(zero_copy_only=False) == "card", 1.8, -2.5) + 0.05 * miles - 0.01 * fare
tips = random.random(ROWS) < 1 / (1 + np.exp(-odds))
trips = pa.table({
    "pickup": np.datetime64("2024-01-01", "us") + random.integers(366 * 86400, size=ROWS) * 1_000_000,
    "zone": random.integers(1, ZONES + 1, ROWS, np.int32),
    "passengers": random.choice(7, ROWS, p=[0.02, 0.7, 0.15, 0.05, 0.03, 0.03, 0.02]).astype(np.int32),
    "miles": miles,
    "fare": fare,
    "tip": np.round(tips * fare * random.uniform(0.1, 0.3, ROWS), 2),
    "payment": payment,
    "vendor": among(["north", "south", "east"]),
    "driver": among([f"driver-{number:06}" for number in range(DRIVERS)]),
})  # fmt: skip
pq.write_table(trips, folder / "trips.parquet")
first = trips.slice(0, CSV_ROWS)
duckdb.sql(f"COPY first TO '{folder / 'trips.csv'}'")
zones = np.arange(1, ZONES + 1, dtype=np.int32)
pq.write_table(pa.table({"zone": zones, "borough": [f"borough {zone % 6}" for zone in zones]}), folder / "zones.parquet")

if len(sys.argv) > 2:
    shutil.copy(sys.argv[2], folder / "month.parquet")
    duckdb.sql(f"COPY (FROM '{folder / 'month.parquet'}') TO '{folder / 'month.csv'}'")
