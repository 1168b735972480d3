"""Splits AutoML's tables: python automl-tables.py DATA FOLDER. Every fifth row is for the test. It prints their settings."""

import json
import lzma
import sys
import warnings
import zlib
from pathlib import Path

import pandas as pd
import rdata

# A file in DATA, or a table of an R package, then its label, its metric and the columns that leak.
TUNED_ON = """
tabular/adult.csv 14 auc
tabular/bank-additional.csv y auc duration
tabular/titanic.csv Survived auc
tabular/housing.csv median_house_value rmse
tabular/diamonds.csv price rmse
tabular/hour.csv cnt rmse casual registered
tabular/winequality-white.csv quality rmse
more-tables/Churn_Modelling.csv Exited auc
more-tables/College.csv Private auc
more-tables/Ionosphere.csv Class auc
more-tables/Sonar.csv Class auc
more-tables/spam.csv type auc
more-tables/Soybean.csv Class logLoss
more-tables/Vowel.csv Class logLoss
more-tables/CNAE9.csv X1 logLoss
more-tables/Glass.csv Type logLoss
more-tables/har_validate.csv classe logLoss
more-tables/Carseats.csv Sales rmse
more-tables/Hitters.csv Salary rmse
more-tables/Life_Expectancy_Data.csv Life_expectancy rmse
more-tables/Sacramento.csv price rmse
more-tables/Wage.csv wage rmse logwage
mlbench/LetterRecognition lettr logLoss
"""
# No setting of the search may be chosen by these.
UNSEEN = """
modeldata/attrition Attrition auc
modeldata/cells class auc case
modeldata/credit_data Status auc
modeldata/mlc_churn churn auc
mlbench/Satellite classes logLoss
mlbench/Vehicle Class logLoss
modeldata/hpc_data class logLoss
modeldata/ames Sale_Price rmse
modeldata/concrete compressive_strength rmse
modeldata/deliveries time_to_delivery rmse
modeldata/hotel_rates avg_price_per_room rmse
AER/CPS1988 wage rmse
"""

data, out = map(Path, sys.argv[1:])
warnings.simplefilter("ignore")


def read_file(source):
    table = pd.read_csv(
        data / source,
        sep=";" if "bank" in source or "wine" in source else ",",
        header=None if "adult" in source else 0,
        skipinitialspace=True,
        dtype=str,
    )
    return table.rename(columns=lambda name: str(name).strip().replace(" ", "_"))


def read_package(source):
    package, name = source.split("/")
    folder = Path(sys.prefix, "lib/R/library", package, "data")
    if (folder / f"{name}.rda").exists():
        return rdata.read_rda(folder / f"{name}.rda")[name]
    # A lazily loaded table is a stretch of one file: its length, perhaps a Z for LZMA, and the compressed object.
    start, length = map(int, rdata.read_rds(folder / "Rdata.rdx")["variables"][name])
    packed = (folder / "Rdata.rdb").read_bytes()[start + 4 : start + length]
    if packed.startswith(b"Z"):
        raw = lzma.decompress(packed[1:], lzma.FORMAT_RAW, filters=[{"id": lzma.FILTER_LZMA2, "dict_size": 2**26}])
    else:
        raw = zlib.decompress(packed)
    return rdata.conversion.convert(rdata.parser.parse_data(raw, extension=".rds"))


tables = []
for listed in (TUNED_ON, UNSEEN):
    for source, label, metric, *leaks in map(str.split, listed.strip().splitlines()):
        table = (read_file if source.endswith(".csv") else read_package)(source)
        table = table[table[label].notna()].drop(columns=leaks).reset_index(drop=True)
        if "adult" in source:
            table, label = table.add_prefix("c"), f"c{label}"
        name = Path(source).stem
        (out / name).mkdir()
        table[table.index % 5 != 4].to_csv(out / name / "part-train.csv", index=False)
        table[table.index % 5 == 4].to_csv(out / name / "part-test.csv", index=False)
        tables.append({"name": name, "labelCol": label, "metric": metric, "isUnseen": listed is UNSEEN})
print(json.dumps(tables))
