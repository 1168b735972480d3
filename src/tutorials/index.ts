import type { Lesson } from "./lesson.ts";

/** In the order in which it is taken. An exercise's id is stored in students' notebooks, so it never changes. */
export const course: { title: string; lessons: Lesson[] }[] = [
  {
    title: "Working with data",
    lessons: [
      {
        id: "primer",
        title: "Notebooks in five minutes",
        summary: "Run a cell, name a value, write a small function, and ask a table your first question.",
        minutes: 5,
        topics: ["Cells", "Names", "Functions"],
        exercises: ["primer-const", "primer-arrow", "primer-await"],
        hasTypeScript: true,
      },
      {
        id: "dataframes",
        title: "What did the café sell?",
        summary: "Pick rows and columns, compute new ones, and see why Spark waits before it does any work.",
        minutes: 20,
        topics: ["DataFrames", "Lazy evaluation", "Plans", "Files"],
        exercises: ["frames-filter", "frames-column", "frames-top", "frames-actions"],
      },
      {
        id: "cleaning",
        title: "How old are our members?",
        summary: "Mend a sign-up form's missing values, stray spellings, wrong types and repeats.",
        minutes: 20,
        topics: ["Cleaning", "Nulls", "Types", "Duplicates"],
        exercises: ["clean-missing", "clean-not-equal", "clean-ages", "clean-duplicates"],
      },
      {
        id: "grouping",
        title: "Which shop earns the most?",
        summary: "Boil thousands of rows down to a few, and count the thing that you meant to.",
        minutes: 20,
        topics: ["Grouping", "Aggregates", "Pivots"],
        exercises: ["group-units", "group-orders", "group-regulars", "group-order-value"],
      },
      {
        id: "joins",
        title: "Where does the profit come from?",
        summary: "Combine tables, and catch the joins that lose rows or multiply them.",
        minutes: 25,
        topics: ["Joins", "Keys", "Left and anti joins"],
        exercises: ["join-profit", "join-unsold", "join-everyone", "join-once"],
      },
      {
        id: "windows",
        title: "Was that a good day?",
        summary: "Compare each row with its neighbours: shares, changes, moving averages and rankings.",
        minutes: 25,
        topics: ["Windows", "Lag", "Ranking"],
        exercises: ["window-share", "window-week", "window-moving", "window-top"],
      },
      {
        id: "sql",
        title: "When are the shops busiest?",
        summary: "Ask the same questions in SQL, and mix it freely with DataFrames.",
        minutes: 20,
        topics: ["Spark SQL", "Views", "Parameters"],
        exercises: ["sql-hours", "sql-having", "sql-busiest"],
      },
      {
        id: "rdds",
        title: "What do customers complain about?",
        summary: "Run your own Python functions over text, and write the classic word count.",
        minutes: 20,
        topics: ["RDDs", "Word count", "Map and reduce"],
        exercises: ["rdd-filter", "rdd-words", "rdd-count"],
      },
    ],
  },
  {
    title: "Machine learning",
    lessons: [
      {
        id: "taxi-tips",
        title: "Will the rider tip?",
        summary:
          "Explore and clean New York taxi trips, train a logistic regression, and find out why its score is too good.",
        minutes: 25,
        topics: ["Charts", "Features", "Logistic regression", "ROC curve"],
        exercises: ["taxi-dirty-rows", "taxi-tip-rate", "taxi-without-payment"],
        hasTypeScript: true,
      },
      {
        id: "hvac",
        title: "Is the building too hot?",
        summary:
          "Parse sensor readings with a function of your own, chain three stages into a pipeline, and see why it cannot beat a coin by much.",
        minutes: 15,
        topics: ["Text files", "Pipelines", "Parameters", "Hashing"],
        exercises: ["hvac-hot-share", "hvac-copy", "hvac-same-words"],
        hasTypeScript: true,
      },
      {
        id: "tuning",
        title: "Comparing and tuning models",
        summary:
          "Race linear models, forests and boosted trees on taxi tips, and let cross-validation choose their settings.",
        minutes: 40,
        topics: ["Random forests", "Boosting", "Cross-validation"],
        exercises: ["tuning-best-setting", "tuning-top-feature", "tuning-own-search"],
        hasTypeScript: true,
      },
      {
        id: "fares",
        title: "What will the fare be?",
        summary:
          "Let AutoML search for a model of taxi fares, test what it found, and keep the model under a name.",
        minutes: 20,
        topics: ["AutoML", "Regression", "Experiments", "Model registry"],
        exercises: ["fares-outliers", "fares-first-model", "fares-alias"],
        hasTypeScript: true,
      },
      {
        id: "trip-kinds",
        title: "What kinds of trip are there?",
        summary:
          "Let k-means sort taxi trips into kinds with no label, and test whether riders tip differently on them.",
        minutes: 15,
        topics: ["K-means", "PCA", "Silhouette", "Hypothesis tests"],
        exercises: ["kinds-silhouette", "kinds-tip-rate"],
        hasTypeScript: true,
      },
      {
        id: "recommender",
        title: "What should Ada try next?",
        summary: "Learn each customer's tastes from everyone's ratings, and suggest something new.",
        minutes: 25,
        topics: ["Recommenders", "ALS", "Baselines"],
        exercises: ["als-filled", "als-rmse", "als-rank", "als-untried"],
      },
      {
        id: "baskets",
        title: "What is bought together?",
        summary: "Find the products that share a basket, and tell a true pair from mere popularity.",
        minutes: 20,
        topics: ["FPGrowth", "Association rules", "Lift"],
        exercises: ["baskets-support", "baskets-confidence", "baskets-lift"],
      },
      {
        id: "forecasting",
        title: "What will we take next week?",
        summary: "Forecast each shop's takings, test that on days it has not seen, and say how sure you are.",
        minutes: 20,
        topics: ["Forecasting", "Seasons", "Backtests", "Bands"],
        exercises: ["forecast-naive", "forecast-shops", "forecast-bands"],
      },
    ],
  },
  {
    title: "Beyond one computer",
    lessons: [
      {
        id: "cluster",
        title: "What changes on a cluster?",
        summary: "See where a cluster spends its time, cut that down, and send your notebook to real Spark.",
        minutes: 25,
        topics: ["Partitions", "Shuffles", "Broadcasts", "Caching"],
        exercises: ["cluster-skew", "cluster-shuffles", "cluster-broadcast", "cluster-cache"],
      },
    ],
  },
];

export const lessons: Lesson[] = course.flatMap((part) => part.lessons);

export const lessonAfter = (lesson: Lesson): Lesson | undefined => lessons[lessons.indexOf(lesson) + 1];
