/**
 * What people call things when they do not know Spark's name: plain English, SQL, pandas, Excel and scikit-learn.
 * Each row has names, best first, and then the phrases that lead to them. A name that a language lacks is passed over.
 */
const ROWS = `
DataFrame.join: merge, lookup, vlookup, xlookup, left join, right join, inner join, outer join, full join, anti join, semi join, self join, match tables
DataFrame.crossJoin: cartesian product, all pairs
DataFrame.union DataFrame.unionByName: append, stack, concat dataframes, concatenate dataframes, combine dataframes, add rows, union all
DataFrame.filter: where, subset, select rows, keep rows, remove rows, delete rows, drop rows, condition, query, having
DataFrame.select: choose columns, pick columns, keep columns, reorder columns, select columns
DataFrame.withColumn: add column, new column, create column, calculated column, change column, update column, assign, mutate
DataFrame.withColumnRenamed DataFrame.withColumnsRenamed Column.alias: rename, rename column, change column name
DataFrame.drop: remove column, delete column, drop column
DataFrame.dropDuplicates DataFrame.distinct: duplicates, remove duplicates, drop duplicates, dedupe, deduplicate, unique, unique values
DataFrame.orderBy DataFrame.sort Column.desc: sort, sort values, order by, descending, ascending, arrange
DataFrame.groupBy GroupedData.agg: group by, aggregate, summarize, summarise, value counts, frequency, subtotal, count group, sum group, average group
GroupedData.pivot DataFrame.crosstab: pivot table, long wide, spread, contingency table
DataFrame.unpivot: wide long, gather
DataFrame.fillna DataFrame.na.fill Imputer F.coalesce: fill missing, replace missing, replace null, fill null, impute, missing values, default value
DataFrame.dropna DataFrame.na.drop: drop missing, remove missing, drop null, remove null, missing values
Column.isNull Column.isNotNull: isna, notna, is null, not null, find missing, count missing, count null, blank
Column.cast: convert type, change type, astype, string int, string number, string integer, convert number
Column.isin: in list, not in
F.when: if, if else, case when, ifelse, conditional, recode
DataFrame.limit DataFrame.head DataFrame.take: top, top n, first rows, top rows, nlargest
DataFrame.show display: print, print dataframe, preview, view data, see rows
DataFrame.count: number rows, row count, count rows, how many rows, shape, len, nrow
DataFrame.printSchema DataFrame.dtypes DataFrame.columns: data types, column types, column names, list columns, info, structure
DataFrame.describe DataFrame.summary: summary statistics, descriptive statistics, stats, profile
DataFrame.randomSplit: train test split, split data, hold out, holdout, test set
DataFrame.sample DataFrame.sampleBy: random rows, random sample, stratified
DataFrame.collect DataFrame.toPandas: to list, tolist, convert list, convert pandas, iterate rows, loop rows
DataFrame.exceptAll DataFrame.subtract: minus, difference dataframes, compare dataframes
DataFrame.createOrReplaceTempView spark.sql: temp view, temporary view, temp table, temporary table, register table, run sql, sql query
DataFrame.explain: query plan, execution plan
spark.createDataFrame: make dataframe, create dataframe, new dataframe, empty dataframe, from list, from pandas
spark.read.csv: read csv, load csv, import csv, open csv, read file, load data, import data, tsv, delimiter, separator
spark.read.parquet: load parquet, read parquet
spark.read.json: load json, read json
spark.read.load: excel, xlsx, spreadsheet, delta
DataFrame.write.csv: save csv, export csv, write csv, to csv, save file, export data
DataFrame.write.parquet DataFrame.write.saveAsTable: save parquet, write parquet, save dataframe, save table
Window Column.over F.sum: running total, cumulative sum, cumsum, moving average, rolling, window function, partition by
F.lag F.lead: previous row, next row, shift, previous value
F.row_number F.rank F.monotonically_increasing_id: row number, index, row id, unique id, top group
F.avg: average, mean
F.stddev: standard deviation, std, stdev
F.percentile DataFrame.approxQuantile F.median: quantile, quartile, percentile
F.countDistinct F.count_distinct: count unique, count distinct, nunique
DataFrame.corr Correlation: correlation, correlation matrix, pearson, spearman
F.concat F.concat_ws: concatenate, join strings, join text, combine columns, combine strings
F.collect_list F.collect_set: group concat, aggregate list, group list
F.explode: unnest, flatten array, array rows, list rows
F.lit: constant, literal, constant column
F.upper: uppercase, upper case, capitals
F.lower: lowercase, lower case
F.trim: strip, whitespace, remove spaces
F.regexp_replace F.replace DataFrame.replace: replace text, replace string, substitute, find replace, remove characters
F.regexp_extract Column.rlike: regex, regular expression, pattern, extract text
Column.contains Column.like: contains text, search text, wildcard
F.length: string length, text length, len
F.to_date F.to_timestamp: parse date, string date, convert date, to datetime, text date, strptime
F.date_format: format date, date string, strftime, month name
F.datediff F.months_between: days between, date difference, subtract dates, age
F.date_add F.add_months: add days, add months
F.dayofweek: weekday, day week
F.current_date F.current_timestamp: today, now
F.udf udf: custom function, own function, user defined function, apply, lambda
Bucketizer QuantileDiscretizer: bins, binning, cut, qcut, discretize
OneHotEncoder StringIndexer: one hot, one hot encoding, dummies, dummy variables, get dummies, categorical, encode categories
StringIndexer: label encoder, label encoding
StandardScaler MinMaxScaler: standardize, standardise, normalize, normalise, scale features, scaling, z score
VectorAssembler: feature vector, combine features, features column
HashingTF IDF CountVectorizer: tf idf, tfidf, bag words
PCA: principal components, dimensionality reduction
GBTClassifier GBTRegressor HistGBTClassifier: gradient boosting, boosted trees, xgboost, lightgbm
LinearSVC: svm, support vector machine
LinearRegression: ols, least squares, lasso, ridge, elastic net
MultilayerPerceptronClassifier NeuralNetworkClassifier: neural network, mlp, deep learning
KMeans: k means, clustering, segmentation
ALS: recommender, recommendation, collaborative filtering, matrix factorization
FPGrowth: market basket, association rules, apriori, frequent itemsets
CrossValidator ParamGridBuilder: cross validation, grid search, gridsearchcv, k fold, hyperparameter, hyperparameter tuning
BinaryClassificationEvaluator: auc, roc, roc auc
MulticlassClassificationEvaluator: accuracy, f1, precision, recall
RegressionEvaluator: rmse, mae, mse, r2, r squared
ClusteringEvaluator: silhouette
charts display: plot, graph, visualize, visualise
`;

export const EVERYDAY_WORDS = ROWS.trim()
  .split("\n")
  .map((row) => row.split(": "))
  .map(([names, phrases]) => ({ names: names.split(" "), phrases: phrases.split(", ") }));

/** The phrases that lead to a name, for a search that has only text to go by. */
export function everydayWordsFor(name: string): string {
  return EVERYDAY_WORDS.flatMap(({ names, phrases }) => (names.includes(name) ? phrases : [])).join(" ");
}
