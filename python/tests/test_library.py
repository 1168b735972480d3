import importlib.util
import os
import tempfile
import unittest

from pyspark.ml import PipelineModel
from pyspark.ml.feature import VectorAssembler
from pyspark.ml.regression import LinearRegression, LinearRegressionModel
from pyspark.sql import SparkSession


@unittest.skipUnless(importlib.util.find_spec("_kindling"), "Spark has no such module")
class Library(unittest.TestCase):
    def setUp(self):
        self.spark = SparkSession.builder.getOrCreate()
        self.line = self.spark.range(60).selectExpr("double(id) AS x", "2 * double(id) + 1 AS y")

    def test_read_detects_what_sparks_reader_does_not(self):
        import kindling

        path = os.path.join(tempfile.mkdtemp(), "sales.csv")
        with open(path, "w", encoding="utf-8") as file:
            file.write("shop;sold\nnorth;1,5\nsouth;2,25\n")
        self.assertEqual([tuple(row) for row in kindling.read(path).collect()], [("north", 1.5), ("south", 2.25)])
        self.assertEqual(kindling.read.csv(path, header=False).count(), 3)
        self.assertEqual(self.spark.read.csv(path).first()[0], "shop;sold")

    def test_a_run_keeps_what_was_logged_and_its_model_can_be_registered(self):
        from kindling import charts, experiment, registry

        rows = VectorAssembler(inputCols=["x"], outputCol="features").transform(self.line)
        run = experiment("lines").startRun(name="by hand", params={"fitIntercept": True})
        run.logModel(LinearRegression(labelCol="y").fit(rows))
        run.logMetric("rmse", 0.5)
        run.logMetric("rmse", 0.25, step=7)
        run.logChart(charts.scatter(rows, x="x", y="y"))
        run.end()

        [found] = experiment("lines").runs(status="finished")
        self.assertEqual((found.name, found.details().params), ("by hand", {"fitIntercept": True}))
        self.assertEqual([(point.step, point.value) for point in found.history("rmse")], [(0, 0.5), (7, 0.25)])
        version = registry.register("line", found.bestModel(), aliases=["best"])
        model = registry.load("line", "best")
        self.assertIsInstance(model, LinearRegressionModel)
        self.assertEqual(version.version, 1)
        self.assertAlmostEqual(model.coefficients[0], 2.0)

    def test_automl_gives_a_pipeline_and_reasons_for_a_row(self):
        from kindling import AutoML, explainRow

        model = AutoML(labelCol="y", models=["linear"], maxTrials=1).fit(self.line)
        self.assertIsInstance(model, PipelineModel)
        row = model.transform(self.line).filter("x = 40").first()
        self.assertAlmostEqual(row.prediction, 81, delta=1)
        self.assertIn("x", str(explainRow(model, self.line, self.line.first())))
        self.assertTrue(row.prediction_lower <= row.prediction <= row.prediction_upper)

    def test_any_pipeline_gets_an_interval_importances_and_reasons(self):
        from kindling import PredictionInterval, charts, columnImportances, explainRows
        from pyspark.ml import Pipeline
        from pyspark.ml.feature import RFormula
        from pyspark.ml.regression import LinearRegression

        rows = self.spark.range(400).selectExpr("id % 10 AS x", "2 * (id % 10) + randn(1) AS y")
        pipeline = Pipeline(stages=[RFormula(formula="y ~ x"), LinearRegression()])
        model = PredictionInterval(estimator=pipeline, level=0.8).fit(rows)
        held = model.transform(rows).filter("y BETWEEN prediction_lower AND prediction_upper").count()
        self.assertEqual((model.stages[-1].level, round(held / 400, 1)), (0.8, 0.8))
        again = PredictionInterval(model=pipeline.fit(rows)).fit(rows)
        self.assertIn("prediction_upper", again.transform(rows).columns)
        importances = columnImportances(model, rows)
        self.assertEqual([(own["column"], own["importance"]) for own in importances], [("x", 1)])
        self.assertIn("x", str(charts.importances(importances)))
        self.assertRegex(explainRows(model, rows, top=1).first().reason_1, r"^x = 0 \(-[89]")

    def test_a_forecast_is_drawn_saved_and_given_new_rows(self):
        from kindling import AutoForecast, ForecastModel, charts, registry

        days = self.spark.range(63).selectExpr("date_add(DATE'2024-01-01', int(id)) AS day", "10 + id % 7 AS sales")
        model = AutoForecast(timeCol="day", labelCol="sales", horizon=2, models=["naive"]).fit(days.limit(60))
        ahead = [(str(row.day), row.forecast) for row in model.forecast().collect()]
        self.assertEqual(ahead, [("2024-03-01", 14), ("2024-03-02", 15)])
        self.assertEqual((model.report.frequency, model.report.errors.share), ("day", 0))
        self.assertIn("Forecast of sales", charts.forecast(model, history=14).description)

        path = os.path.join(tempfile.mkdtemp(), "model")
        model.save(path)
        self.assertEqual(ForecastModel.load(path).update(days).report.lastPeriod, "2024-03-03")
        registry.register("sales", model)
        self.assertEqual([row.forecast for row in registry.predict("sales", days).collect()], [10, 11])

    def test_mistakes_are_named(self):
        import kindling

        with self.assertRaisesRegex(TypeError, "'y'"):
            kindling.charts.scatter(self.line, x="x")
        with self.assertRaisesRegex(Exception, '"z"'):
            kindling.charts.histogram(self.line, "z")
        self.assertFalse(hasattr(kindling, "DataFrameReader"))
