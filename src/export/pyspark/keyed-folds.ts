// Spark's CrossValidator has no folds by group or by time. This subclass cuts the rows as `ml/splits/keyed-folds.ts` does.
import type { Helper } from "./code.ts";
import { FUNCTIONS, imported } from "./python.ts";

export const KEYED_CROSS_VALIDATOR: Helper = {
  name: "KeyedCrossValidator",
  uses: [FUNCTIONS, imported("pyspark.sql", "Window"), imported("pyspark.ml.tuning", "CrossValidator")],
  source: `class KeyedCrossValidator(CrossValidator):
    """Keeps each group in one fold, or judges on periods of the later half with models of all earlier rows."""

    def __init__(self, groupCol=None, timeCol=None, seed=0, **params):
        super().__init__(seed=seed, **params)
        self.group_col, self.time_col = groupCol, timeCol

    def _kFold(self, dataset):
        count = self.getNumFolds()
        if self.time_col:
            is_number = dataset.select(self.time_col).dtypes[0][1] not in ("string", "date", "timestamp_ntz")
            time = F.col(self.time_col) if is_number else F.col(self.time_col).cast("timestamp")
            key = F.when(F.abs(time.cast("double")) < float("inf"), time.cast("double"))
            shares = [0.5 + 0.5 * fold / count for fold in range(count)]
        else:
            key = F.hash(F.col(self.group_col).cast("string"), F.lit(self.getSeed()).cast("bigint"))
            shares = [fold / count for fold in range(1, count)]
        order = Window.orderBy("key")
        keys = dataset.select(key.alias("key")).dropna().groupBy("key").count()
        middle = F.sum("count").over(order) - F.col("count") / 2
        keys = keys.withColumns({"place": F.row_number().over(order) - 1, "middle": middle})
        distinct, total = keys.select(F.count("key"), F.sum("count")).first()
        if distinct <= len(shares):
            raise ValueError(f"{self.time_col or self.group_col} has too few values for {count} folds.")
        before = keys.select([F.count(F.when(F.col("middle") < share * total, 1)) for share in shares]).first()
        places = [0]
        for at, place in enumerate(before):
            places.append(min(max(place, places[-1] + 1), distinct - (len(shares) - at)))
        cuts = sorted(row.key for row in keys.filter(F.col("place").isin(places[1:])).collect())
        fold = sum(F.when(key >= cut, 1).otherwise(0) for cut in cuts)
        if self.time_col:
            return [(dataset.filter(fold <= at), dataset.filter(fold == at + 1)) for at in range(count)]
        return [(dataset.filter(fold != at), dataset.filter(fold == at)) for at in range(count)]`,
};
