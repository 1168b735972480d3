"""For report.ts. report-peer.py FILE writes the simulated sales; report-peer.py FILE WHERE… times the six tiles' queries."""

import json
import sys
import time

import duckdb

file, *filters = sys.argv[1:]
database = duckdb.connect(config={"threads": 2})

QUERIES = {
    "total": "SELECT sum(amount) FROM {}",
    "customers": "SELECT count(DISTINCT customer) FROM {}",
    "days": "SELECT date_trunc('day', sold), sum(amount) FROM {} GROUP BY 1 ORDER BY 1",
    "products": "SELECT product, sum(amount) FROM {} GROUP BY 1 ORDER BY 2 DESC LIMIT 10",
    "spread": "SELECT floor(amount / 5), count(*) FROM {} GROUP BY 1 ORDER BY 1",
    "summary": "SELECT channel, count(*), avg(amount) FROM {} GROUP BY 1 ORDER BY 2 DESC",
}


def write():
    def draw(seed):
        return f"(hash(hash(id) // 7 + {seed}) % 1000003 / 1000003)"

    # The filters are even and independent, so that all 1,728 combinations have rows: the largest page.
    names = ", ".join(f"'{name} ' || (1 + floor(12 * {draw(at)}))::INT AS {name}" for at, name in enumerate(["region", "channel", "team"]))
    database.execute(f"""COPY (SELECT TIMESTAMP '2024-01-01' + to_seconds(id * 91 * 86400 // 3000000) AS sold, {names},
        'product ' || floor(200 * pow({draw(3)}, 2))::INT AS product, 'customer ' || floor(200000 * {draw(4)})::INT AS customer,
        round(2 - 30 * ln(1 - {draw(5)}), 2) AS amount FROM range(3000000) AS ids(id)) TO '{file}' (FORMAT parquet)""")


def timed(source, where):
    began = time.perf_counter()
    rows = {name: database.execute(query.format(f"{source} WHERE {where}")).fetchall() for name, query in QUERIES.items()}
    return time.perf_counter() - began, rows


def race():
    database.execute(f"CREATE TABLE sales AS FROM '{file}'")
    sources = {"file": f"'{file}'", "memory": "sales"}
    for source in sources.values():
        timed(source, "true")
    for where in filters:
        found = {name: timed(source, where) for name, source in sources.items()}
        rows = found["file"][1]
        seconds = {name: own[0] for name, own in found.items()}
        yield {**seconds, "total": rows["total"][0][0], "customers": rows["customers"][0][0]}


print(json.dumps(list(race()))) if filters else write()
