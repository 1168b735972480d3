"""The expected values are Spark's."""

import importlib.util
import os
import pathlib
import pickle
import shutil
import tempfile
import unittest

from pyspark import keyword_only
from pyspark.errors import AnalysisException, IllegalArgumentException
from pyspark.ml import Estimator, Model, Pipeline, PipelineModel, Transformer, UnaryTransformer
from pyspark.ml import classification as C
from pyspark.ml import clustering as K
from pyspark.ml import feature as X
from pyspark.ml import regression as R
from pyspark.ml.evaluation import ClusteringEvaluator, Evaluator, RegressionEvaluator
from pyspark.ml.functions import array_to_vector, vector_to_array
from pyspark.ml.linalg import DenseMatrix, Vectors, VectorUDT
from pyspark.ml.param import Param, Params, TypeConverters
from pyspark.ml.param.shared import HasInputCol, HasOutputCol
from pyspark.ml.tuning import CrossValidator, CrossValidatorModel, ParamGridBuilder, TrainValidationSplit
from pyspark.ml.util import DefaultParamsReadable, DefaultParamsWritable
from pyspark.sql import SparkSession
from pyspark.sql import functions as F
from pyspark.sql.types import DoubleType


class Shift(Transformer, HasInputCol, HasOutputCol, DefaultParamsReadable, DefaultParamsWritable):
    by = Param(Params._dummy(), "by", "what is added", TypeConverters.toFloat)

    @keyword_only
    def __init__(self, inputCol=None, outputCol=None, by=None):
        super().__init__()
        self._setDefault(by=0.0)
        self._set(**self._input_kwargs)

    def _transform(self, dataset):
        return dataset.withColumn(self.getOutputCol(), dataset[self.getInputCol()] + self.getOrDefault(self.by))


class Centre(Estimator, HasInputCol):
    def _fit(self, dataset):
        return Shift(inputCol=self.getInputCol(), outputCol="centred", by=-dataset.agg(F.avg("x")).first()[0])


class Rmse(Evaluator):
    def _evaluate(self, dataset):
        return dataset.agg(F.sqrt(F.avg((F.col("label") - F.col("prediction")) ** 2))).first()[0]

    def isLargerBetter(self):
        return False


class Case(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.spark = SparkSession.builder.getOrCreate()
        rows = [
            (float(i % 2), float(i % 3), "abc"[i % 3], Vectors.dense(i % 5 + 1.0, (i * 7) % 4 + i % 2), 1.0 + i % 4)
            for i in range(20)
        ]
        cls.df = cls.spark.createDataFrame(rows, ["label", "x", "s", "features", "wt"])

    def setUp(self):
        self.folder = tempfile.mkdtemp()
        self.addCleanup(shutil.rmtree, self.folder)
        self.path = os.path.join(self.folder, "saved")

    def assertClose(self, got, expected, places=9):
        self.assertEqual(len(got), len(expected))
        for a, b in zip(got, expected, strict=True):
            self.assertAlmostEqual(a, b, places)


class ParamsTest(Case):
    def test_values_take_their_type(self):
        lr = C.LogisticRegression(maxIter=2.0, regParam=1)
        self.assertEqual(repr((lr.getMaxIter(), lr.getRegParam(), lr.getTol())), "(2, 1.0, 1e-06)")
        self.assertTrue(lr.explainParam("regParam").endswith("(default: 0.0, current: 1.0)"))
        for wrong in ({"maxIter": "a"}, {"regParam": True}, {"maxIter": 1.5}, {"maxiter": 1}):
            self.assertRaises(TypeError, C.LogisticRegression, **wrong)
        self.assertRaises(KeyError, lr.getWeightCol)
        self.assertRaises(ValueError, lr.isSet, C.LogisticRegression().maxIter)
        self.assertRaises(IllegalArgumentException, X.Tokenizer(inputCol="absent").transform, self.df)
        self.assertRaises(IllegalArgumentException, lr.setMaxIter(-1).fit, self.df)

    def test_one_threshold_stands_for_two(self):
        self.assertAlmostEqual(C.LogisticRegression(thresholds=[0.4, 0.6]).getThreshold(), 0.6)
        self.assertEqual(C.LogisticRegression(threshold=0.3).getThresholds(), [0.7, 0.3])
        self.assertFalse(C.LogisticRegression(thresholds=[1, 1]).setThreshold(0.3).isSet("thresholds"))

    def test_a_stage_can_change_inside_a_pipeline(self):
        assembler, lr = X.VectorAssembler(inputCols=["x"], outputCol="v"), R.LinearRegression(featuresCol="v")
        pipeline = Pipeline(stages=[assembler, lr])
        pipeline.fit(self.df)
        assembler.getInputCols().append("wt")
        model = pipeline.fit(self.df, {lr.regParam: 0.5})
        self.assertEqual((model.stages[1].numFeatures, model.stages[1].getRegParam(), lr.getRegParam()), (2, 0.5, 0))
        self.assertIs(pipeline.fit(self.df).stages[0], assembler)
        before = model.transform(self.df)
        model.stages[1].setPredictionCol("guess")
        self.assertEqual((before.columns[-1], model.transform(self.df).columns[-1]), ("prediction", "guess"))
        self.assertEqual([m.getMaxIter() for m in lr.fit(before.drop("prediction"), [{lr.maxIter: 3}, {}])], [3, 100])


class ModelsTest(Case):
    def test_descriptions(self):
        io = {"inputCol": "features", "outputCol": "o"}
        for stage, facts in [
            (X.MinMaxScaler(**io), "numFeatures=2, min=0.0, max=1.0"),
            (
                X.Imputer(inputCols=["x"], outputCols=["o"]),
                "strategy=mean, missingValue=NaN, numInputCols=1, numOutputCols=1",
            ),
            (C.NaiveBayes(), "modelType=multinomial, numClasses=2, numFeatures=2"),
            (K.KMeans(maxIter=1), "k=2, distanceMeasure=euclidean, numFeatures=2"),
        ]:
            self.assertEqual(repr(stage.fit(self.df)), f"{type(stage).__name__}Model: uid={stage.uid}, {facts}")

    def test_one_vector_is_predicted_as_its_row_is(self):
        for stage in (C.LogisticRegression(maxIter=3), C.GBTClassifier(maxIter=2, leafCol="leaf"), C.NaiveBayes()):
            model = stage.fit(self.df)
            for row in model.transform(self.df).take(4):
                self.assertEqual(model.predict(row.features), row.prediction)
                self.assertClose(model.predictRaw(row.features), row.rawPrediction)
                self.assertClose(model.predictProbability(row.features), row.probability)
                if "leaf" in row:
                    self.assertEqual(model.predictLeaf(row.features), row.leaf)

    def test_a_summary_follows_the_threshold(self):
        model = C.LogisticRegression(maxIter=3).fit(self.df)
        model.setThreshold(0.001).setPredictionCol("guess").transform(self.df)
        self.assertEqual((model.summary.recallByLabel, model.summary.predictionCol), ([0, 1], "prediction"))
        self.assertIsInstance(model.summary, C.BinaryLogisticRegressionSummary)

    def test_generalised_summaries(self):
        model = R.GeneralizedLinearRegression(family="Poisson", link="log", weightCol="wt").fit(self.df)
        self.assertEqual(
            repr(model.summary).splitlines(),
            [
                "Coefficients:",
                "    Feature Estimate Std Error T Value P Value",
                "(Intercept)  -1.4717    0.6178 -2.3821  0.0172",
                " features_0   0.0000    0.1291  0.0000  1.0000",
                " features_1   0.3951    0.1670  2.3655  0.0180",
                "",
                "(Dispersion parameter for poisson family taken to be 1.0000)",
                "    Null deviance: 30.6495 on 17 degrees of freedom",
                "Residual deviance: 25.0879 on 17 degrees of freedom",
                "AIC: 91.0879",
            ],
        )
        kinds = ["deviance", "pearson", "working", "response"]
        seconds = [model.summary.residuals(kind).take(2)[1][f"{kind}Residuals"] for kind in kinds]
        self.assertClose(seconds, [-0.156483156854754, -0.153725360675431, -0.102952801732148, -0.114768544989544])
        other = model.evaluate(self.df.limit(10))
        self.assertClose([other.aic, other.deviance, other.nullDeviance], [44.518737555, 10.518737555, 13.900232817], 7)

    def test_losses_and_costs(self):
        boosted = C.GBTClassifier(maxIter=2, maxDepth=2).fit(self.df)
        self.assertClose(boosted.evaluateEachIteration(self.df), [0.8200751916029179, 0.809173704455012])
        self.assertEqual(boosted.getNumTrees, 2)
        amounts = R.GBTRegressor(maxIter=2, maxDepth=2).fit(self.df)
        self.assertClose(amounts.evaluateEachIteration(self.df, "absolute"), [0.25, 0.25])
        halves = K.BisectingKMeans(k=2).fit(self.df)
        self.assertAlmostEqual(halves.computeCost(self.df), halves.summary.trainingCost)

    def test_clusterers_take_arrays(self):
        arrays = self.df.withColumn("features", vector_to_array("features"))
        for stage in (K.KMeans(seed=1), K.GaussianMixture(seed=1, maxIter=3)):
            results = [Pipeline(stages=[stage]).fit(rows).transform(rows) for rows in (arrays, self.df)]
            self.assertEqual(results[0].dtypes[:5], arrays.dtypes)
            self.assertEqual(*(rows.select("prediction").collect() for rows in results))
            self.assertAlmostEqual(*map(ClusteringEvaluator().evaluate, results))

    def test_a_seed_starts_the_perceptron_as_in_spark(self):
        model = C.MultilayerPerceptronClassifier(layers=[2, 2], seed=7, solver="gd", stepSize=1e-12, maxIter=1).fit(
            self.df
        )
        self.assertAlmostEqual(model.weights[0], -0.7403197060045481)

    def test_vectors_and_arrays(self):
        mixed = [
            Vectors.dense(1, 0, 3),
            Vectors.sparse(3, {1: 2}),
            Vectors.sparse(3, {}),
            Vectors.sparse(3, {0: 4, 2: 5}),
        ]
        df = self.spark.createDataFrame([(float(at % 3), v) for at, v in enumerate(mixed)], ["label", "v"])
        stages = [
            X.OneHotEncoder(inputCol="label", outputCol="hot"),
            X.VectorAssembler(inputCols=["v", "hot", "label"], outputCol="features"),
            X.MaxAbsScaler(inputCol="v", outputCol="scaled"),
            R.LinearRegression(featuresCol="v"),
        ]
        wide = Pipeline(stages=stages).fit(df).transform(df)
        rows = wide.select(vector_to_array("features").alias("all"), "scaled", "prediction").collect()
        expected = [[1, 0, 3, 1, 0, 0], [0, 2, 0, 0, 1, 1], [0, 0, 0, 0, 0, 2], [4, 0, 5, 1, 0, 0]]
        self.assertEqual([row.all for row in rows], expected)
        self.assertClose(rows[0].scaled, [0.25, 0, 0.6])
        self.assertClose([row.prediction for row in rows], [0, 1, 2, 0])
        again = wide.select(array_to_vector(vector_to_array("v")))
        self.assertEqual((again.columns, again.schema[0].dataType), (["UDF(UDF(v))"], VectorUDT()))
        self.assertEqual([row[0] for row in again.collect()], mixed)

    def test_features_have_names(self):
        stages = [
            X.StringIndexer(inputCol="s", outputCol="i"),
            X.OneHotEncoder(inputCol="i", outputCol="hot"),
            X.VectorAssembler(inputCols=["x", "hot"], outputCol="v"),
        ]
        schema = Pipeline(stages=stages).fit(self.df).transform(self.df).schema
        binary = [{"idx": 1, "name": "hot_a"}, {"idx": 2, "name": "hot_b"}]
        self.assertEqual(
            schema["v"].metadata["ml_attr"]["attrs"], {"numeric": [{"idx": 0, "name": "x"}], "binary": binary}
        )
        self.assertEqual([schema[name].nullable for name in ("i", "hot")], [False, True])


class OwnStagesTest(Case):
    def test_they_run_in_pipelines(self):
        class Halve(UnaryTransformer):
            def createTransformFunc(self):
                return lambda value: value / 2

            def outputDataType(self):
                return DoubleType()

            def validateInputType(self, inputType):
                assert inputType == DoubleType()

        class Tidy(X.VectorAssembler):
            def _transform(self, dataset):
                return super()._transform(dataset).select(self.getOutputCol())

        class Bare(Model):
            def __init__(self):
                pass

            def _transform(self, dataset):
                return dataset.limit(2)

        halve = Halve().setInputCol("centred").setOutputCol("half")
        stages = [Centre()._set(inputCol="x"), halve, Tidy(inputCols=["half"], outputCol="v"), Bare()]
        rows = Pipeline(stages=stages).fit(self.df).transform(self.df).collect()
        self.assertClose([value for (vector,) in rows for value in vector], [-0.475, 0.025])

    def test_a_search_gives_sparks_scores_in_python_and_in_the_engine(self):
        lr = R.LinearRegression()
        grid = ParamGridBuilder().addGrid(lr.regParam, [5, 0.1]).build()
        for evaluator in (RegressionEvaluator(), Rmse()):
            space = {"estimator": lr, "estimatorParamMaps": grid, "evaluator": evaluator, "seed": 3}
            model = CrossValidator(**space, numFolds=2).fit(self.df)
            self.assertClose([model.avgMetrics[1], model.stdMetrics[1]], [0.339305625889071, 0.07701711019837951])
            self.assertEqual(model.bestModel._java_obj.getRegParam(), 0.1)
            self.assertIs(model.getEstimator(), lr)
            self.assertAlmostEqual(TrainValidationSplit(**space).fit(self.df).validationMetrics[0], 0.49522772511476815)

    def test_a_grid_can_choose_stages(self):
        pipeline, lr, tree = Pipeline(stages=[]), R.LinearRegression(), R.DecisionTreeRegressor(maxDepth=0)
        grid = [{pipeline.stages: [tree]}, {pipeline.stages: [lr]}]
        search = TrainValidationSplit(
            estimator=pipeline, estimatorParamMaps=grid, evaluator=RegressionEvaluator(), seed=3
        )
        self.assertEqual(search.fit(self.df).bestModel.stages[0].uid, lr.uid)

    def test_they_are_saved_inside_a_search(self):
        shift, lr = Shift(inputCol="prediction", outputCol="prediction"), R.LinearRegression()
        search = CrossValidator(
            estimator=Pipeline(stages=[lr, shift]),
            estimatorParamMaps=[{shift.by: 9}, {shift.by: 0.25, lr.regParam: 0.1}],
            evaluator=RegressionEvaluator(),
            numFolds=2,
            collectSubModels=True,
        )
        model = search.fit(self.df)
        model.save(self.path)
        loaded = CrossValidatorModel.load(self.path)
        self.assertEqual(loaded.bestModel.stages[1].getOrDefault("by"), 0.25)
        self.assertEqual(
            (loaded.avgMetrics, loaded.getEstimatorParamMaps()), (model.avgMetrics, model.getEstimatorParamMaps())
        )
        self.assertEqual(loaded.subModels[1][0].stages[0].intercept, model.subModels[1][0].stages[0].intercept)
        self.assertEqual(loaded.transform(self.df).first(), model.transform(self.df).first())
        self.assertRaises(AnalysisException, PipelineModel.load, self.path + "-missing")


class LinalgTest(unittest.TestCase):
    def test_printed_forms(self):
        self.assertEqual(repr(Vectors.dense(1e-5, 1e20, 123456.789012)), "DenseVector([0.0, 1e+20, 123456.789])")
        self.assertEqual(str(Vectors.sparse(3, {2: 1e-5})), "(3,[2],[1e-05])")
        matrix = DenseMatrix(2, 3, [1, 0, 0, 2.5, -3, 0])
        self.assertEqual(str(matrix.toArray()), "[[ 1.   0.  -3. ]\n [ 0.   2.5  0. ]]")
        self.assertEqual(
            repr(matrix.toSparse()), "SparseMatrix(2, 3, [0, 1, 2, 3], [0, 1, 0], [1.0, 2.5, -3.0], False)"
        )
        self.assertEqual((matrix[0, 2], matrix.toSparse()[1, 1], matrix.toSparse().toDense()), (-3, 2.5, matrix))

    def test_dense_and_sparse_are_alike(self):
        dense, sparse = Vectors.dense(0, 2, 0, -1), Vectors.sparse(4, [1, 3], [2, -1])
        self.assertEqual((dense, hash(dense), list(dense)), (sparse, hash(sparse), list(sparse)))
        self.assertEqual([pickle.loads(pickle.dumps(vector)) for vector in (dense, sparse)], [dense, dense])
        self.assertEqual((dense[1].item(), sparse[-1], dense.argmax(), dense.dot(sparse)), (2, -1, 1, 5))
        self.assertEqual((dense.toArray() * 2 + 1)[::-1].tolist(), [-1, 1, 5, 1])


class FurtherStagesTest(Case):
    def test_hashes_and_pairs_are_vectors_again_after_parquet(self):
        model = X.MinHashLSH(inputCol="features", outputCol="hashes", numHashTables=2, seed=1).fit(self.df)
        few = self.df.limit(2).select("x", "features")
        pairs = model.approxSimilarityJoin(few, few, 0.1).withColumn("m", F.create_map("distCol", "datasetA"))
        pairs.write.parquet(self.path)
        loaded = self.spark.read.parquet(self.path)
        self.assertEqual(loaded.dtypes, pairs.dtypes)
        self.assertEqual(sorted(loaded.collect(), key=str), sorted(pairs.collect(), key=str))

    def test_vectors_of_several_sizes(self):
        vectors = [Vectors.dense(1, 2), Vectors.sparse(3, [1], [2.0]), None]
        mixed = self.spark.createDataFrame([(vector,) for vector in vectors], ["v"])
        self.assertEqual([row.v for row in mixed.collect()], vectors)
        self.assertEqual(mixed.select(mixed.v.cast("string")).take(2), [("[1.0,2.0]",), ("(3,[1],[2.0])",)])
        hint = X.VectorSizeHint(inputCol="v", size=3)
        self.assertRaisesRegex(Exception, "size", hint.transform(mixed.dropna()).collect)
        self.assertEqual(hint.setHandleInvalid("skip").transform(mixed).collect(), [(vectors[1],)])

    def test_one_against_the_rest_with_bounds(self):
        bounds = DenseMatrix(1, 2, [0.5, 0.25])
        classifier = C.LogisticRegression(lowerBoundsOnCoefficients=bounds, upperBoundsOnCoefficients=bounds)
        C.OneVsRest(classifier=classifier, labelCol="x").fit(self.df, {classifier.maxIter: 2}).save(self.path)
        model = C.OneVsRestModel.load(self.path).setPredictionCol("best")
        self.assertEqual(model.getClassifier().getLowerBoundsOnCoefficients(), bounds)
        self.assertEqual([own.getMaxIter() for own in model.models], [2, 2, 2])
        self.assertClose(model.models[2].coefficients, [0.5, 0.25])
        self.assertEqual(model.transform(self.df).columns[-2:], ["rawPrediction", "best"])


@unittest.skipUnless(importlib.util.find_spec("_kindling"), "Spark differs here.")
class KindlingTest(Case):
    def test_what_is_lacking_says_so(self):
        self.assertRaisesRegex(NotImplementedError, "PowerIteration.*KMeans", K.PowerIterationClustering, k=3)
        self.assertRaisesRegex(AttributeError, "Fit it first", lambda: X.OneHotEncoder().transform)
        self.assertRaisesRegex(TypeError, "Spark DataFrame", X.Tokenizer().transform, [1])

    def test_a_failed_save_keeps_what_was_there(self):
        PipelineModel([Shift(by=1)]).save(self.path)
        broken = Shift()
        broken._paramMap[broken.by] = object()
        self.assertRaises(TypeError, PipelineModel([Shift(), broken]).write().overwrite().save, self.path)
        self.assertRaisesRegex(IllegalArgumentException, "already exists", Shift().save, self.path)
        self.assertEqual(PipelineModel.load(self.path).stages[0].getOrDefault("by"), 1)
        Shift(by=2).write().overwrite().save(self.path)
        self.assertEqual((Shift.load(self.path).getOrDefault("by"), os.listdir(self.folder)), (2, ["saved"]))

    def test_its_own_stages_hold_others(self):
        from pyspark.ml._own import VotingRegressor

        lr, tree = R.LinearRegression(), R.DecisionTreeRegressor()
        VotingRegressor(estimators=[lr, tree], weights=[1, 3]).save(self.path)
        model = VotingRegressor.load(self.path).fit(self.df, {tree.maxDepth: 0})
        self.assertEqual((model.weights, model.getWeights(), model.models[1].depth), ([0.25, 0.75], [1, 3], 0))
        row = model.transform(self.df).first()
        self.assertAlmostEqual(row.prediction, 0.25 * lr.fit(self.df).predict(row.features) + 0.75 * 0.5)

    def test_no_component_of_a_mixture_shrinks_onto_one_row(self):
        points = [(-0.1, -0.05), (-0.01, -0.1), (0.9, 0.8), (0.75, 0.935), (-0.83, -0.68), (-0.91, -0.76)]
        df = self.spark.createDataFrame([(Vectors.dense(point),) for point in points], ["features"])
        model = K.GaussianMixture(k=3, tol=0.0001, seed=10, maxIter=30).fit(df)
        self.assertClose(sorted(row.mean[0] for row in model.gaussiansDF.collect()), [-0.87, -0.055, 0.825], 4)

    def test_a_saved_search_keeps_its_folds(self):
        space = {"estimator": R.LinearRegression(), "estimatorParamMaps": [{}], "evaluator": RegressionEvaluator()}
        unseeded, seeded = CrossValidator(**space), CrossValidator(**space, seed=0)
        seeded.save(self.path)
        self.assertEqual(CrossValidator.load(self.path).fit(self.df).avgMetrics, seeded.fit(self.df).avgMetrics)
        # Without this field it is as earlier releases saved a search with no seed.
        metadata = pathlib.Path(self.path, "metadata", "part-00000")
        metadata.write_text(metadata.read_text().replace('"kindlingSeedIsGiven":true,', ""))
        self.assertEqual(CrossValidator.load(self.path).fit(self.df).avgMetrics, unseeded.fit(self.df).avgMetrics)

    def test_folds_by_group_and_by_time_hold_also_around_python_stages(self):
        rows = self.spark.range(40).selectExpr("id", "id % 4 AS shop", "3.0 * (id % 4) AS label", "1 AS one")
        rows = X.VectorAssembler(inputCols=["one"], outputCol="features").transform(rows)
        for at, before in enumerate([[], [Shift(inputCol="id", outputCol="shifted")]]):
            estimator = Pipeline(stages=[*before, R.DecisionTreeRegressor()])
            evaluator = RegressionEvaluator(metricName="mae")
            space = {"estimator": estimator, "estimatorParamMaps": [{}], "evaluator": evaluator}
            CrossValidator(**space, groupCol="shop", numFolds=4).save(f"{self.path}{at}")
            model = CrossValidator.load(f"{self.path}{at}").fit(rows)
            # Without each shop in turn, the mean label is 6, 5, 4 and 3.
            self.assertEqual((model.getGroupCol(), round(model.avgMetrics[0], 9)), ("shop", 4))
        folds = TrainValidationSplit(trainRatio=0.8).setTimeCol("id")._kFold(rows)
        self.assertEqual([row.id for row in folds[0][1].collect()], list(range(32, 40)))

    def test_pmml_holds_the_coefficients(self):
        from xml.etree import ElementTree

        model = R.LinearRegression(labelCol="wt").fit(self.df)
        model.write().format("pmml").save(self.path)
        table = ElementTree.parse(f"{self.path}/part-00000").find(".//{*}RegressionTable")
        found = [table.get("intercept"), *(term.get("coefficient") for term in table)]
        self.assertEqual(list(map(float, found)), [model.intercept, *model.coefficients])
