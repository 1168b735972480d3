import { sampleOf } from "../../../charts/chart-action.ts";
import { percent, short } from "../../../charts/chart.ts";
import {
  clusterTraits,
  profileChart,
  strongestTraits,
  type ClusterTraits,
} from "../../../charts/cluster-profile.ts";
import { clustersChart } from "../../../charts/clusters.ts";
import { elbowChart, USUAL_COUNTS } from "../../../charts/elbow.ts";
import { countOf, KindlingError } from "../../../core/errors.ts";
import { DataFrame } from "../../../frame/data-frame.ts";
import type { Plan } from "../../../frame/plan/plan.ts";
import type { Run } from "../../../frame/run.ts";
import { KMeans } from "../../../ml/cluster/k-means.ts";
import { clearest, tryCounts, type Partitioner, type TriedCount } from "../../../ml/cluster/sweep.ts";
import { StandardScaler } from "../../../ml/feature/standard-scaler.ts";
import { VectorAssembler } from "../../../ml/feature/vector-assembler.ts";
import { valueCode } from "../../../core/code-text.ts";
import { code, python, text } from "../../../tutorials/lesson.ts";
import { freeName, type Finding, type GroupSearch } from "./question.ts";

/** A group's mean is mentioned if it is this many standard deviations from the overall mean. */
const NOTABLE = 0.5;
const MOST_NAMED_TRAITS = 3;
/** A group with no more than this share of the rows is probably outliers. */
const TINY_SHARE = 0.005;

type Added = Record<"measures" | "features" | "group", string>;

/** Runs k-means on the scaled columns, and says what it found. */
export async function findGroups(
  plan: Plan,
  rows: number,
  run: Run,
  { columns, count }: GroupSearch,
): Promise<Finding> {
  const { fields } = await run.analyze(plan);
  const [measures, features, group] = ["measures", "features", "group"].map((name) => freeName(name, fields));
  const assembler = new VectorAssembler({ inputCols: columns, outputCol: measures, handleInvalid: "skip" });
  const measured = assembler.transform(new DataFrame(plan));
  const complete = await run.count(measured.plan);
  if (complete < 2) {
    throw new KindlingError(
      `Finding groups takes at least 2 rows with a value in every ticked column, but there ${complete === 1 ? "is 1" : "are none"}. Untick the columns that are mostly empty, or remove a filter.`,
    );
  }
  const scaler = new StandardScaler({ inputCol: measures, outputCol: features, withMean: true });
  const scaling = await scaler.learn(await scaler.prepare(measured.plan, run));
  const scaled = scaling.transform(measured);

  const counts = count ? [count] : USUAL_COUNTS;
  const estimator = new KMeans({ featuresCol: features, predictionCol: group }) as unknown as Partitioner;
  const tried = await tryCounts(estimator, scaled.plan, counts, run);
  const best = clearest(tried);
  const sample = await sampleOf(best.model.transform(scaled).plan, run, "Find groups");
  const groups = await clusterTraits(sample, { featuresCol: measures, predictionCol: group });
  const charts = [
    profileChart(groups, {}),
    await clustersChart(sample, { featuresCol: features, predictionCol: group }),
    ...(tried.length > 1 ? [elbowChart(tried, counts)] : []),
  ];
  const constant = columns.filter((_, at) => scaling.std.values[at] === 0);
  const remarks = [
    count && best.k < count && `There are only ${best.k} distinct rows, so there cannot be ${count} groups.`,
    complete < rows && `Left out: ${countOf(rows - complete, "row")} with a missing value.`,
    constant.length > 0 && `Every row has the same ${constant.join(" and ")}, so that plays no part.`,
    groups.some(({ share }) => share <= TINY_SHARE) &&
      "A very small group is often a few extreme values. Filter those out to see more of the rest.",
  ];
  return {
    sentence: summary(groups, best, complete),
    remarks: [
      strength(best, count === undefined && tried.length > 1),
      ...remarks.filter((remark) => typeof remark === "string"),
    ],
    table: {
      label: "Groups",
      head: ["Group", "Rows", "What sets it apart"],
      rows: groups.map((own) => [
        String(own.cluster),
        `${own.rows.toLocaleString("en-US")} (${percent(own.share)})`,
        notable(own)
          .map(
            ({ feature, mean, overall }) =>
              `${mean > overall ? "High" : "Low"} ${feature}: ${short(mean)} against ${short(overall)} overall.`,
          )
          .join(" ") || "Close to the average in every column.",
      ]),
    },
    charts: charts.map((chart) => chart.toOutput()),
    cells: cellsOf(columns, count ?? best.k, { measures, features, group }),
  };
}

function notable(group: ClusterTraits) {
  return strongestTraits(group)
    .filter(({ deviations }) => Math.abs(deviations) >= NOTABLE)
    .slice(0, MOST_NAMED_TRAITS);
}

function summary(groups: ClusterTraits[], { silhouette }: TriedCount, rows: number): string {
  const separation =
    silhouette >= 0.65 ? "clearly separate" : silhouette >= 0.4 ? "fairly distinct" : "overlapping";
  const [unusual] = groups
    .map((group) => ({ ...group, trait: strongestTraits(group)[0] }))
    .toSorted((a, b) => Math.abs(b.trait.deviations) - Math.abs(a.trait.deviations));
  const { feature, deviations } = unusual.trait;
  return (
    `The ${countOf(rows, "row")} fall into ${groups.length} ${separation} groups. ` +
    `Group ${unusual.cluster}, with ${percent(unusual.share)} of them, stands out most, for its ${deviations > 0 ? "high" : "low"} ${feature}.`
  );
}

function strength({ silhouette }: TriedCount, isChosen: boolean): string {
  return `Found by k-means, with every column on the same scale. The silhouette is ${silhouette.toFixed(2)}${isChosen ? ", the best of those tried" : ""}, where 1 is perfectly separate.`;
}

function cellsOf(columns: string[], k: number, added: Added): Finding["cells"] {
  const [measures, features, group] = [added.measures, added.features, added.group].map((name) =>
    JSON.stringify(name),
  );
  const inputCols = valueCode(columns, "typescript");
  const about = text(`
## Find groups

The columns go into one vector, and are scaled so that each counts alike. Rows with a missing value are left out.`);
  const inPython = [
    about,
    python(`
from pyspark.ml.clustering import KMeans
from pyspark.ml.feature import StandardScaler, VectorAssembler

from kindling import charts

inputCols = ${inputCols}
measured = VectorAssembler(inputCols=inputCols, outputCol=${measures}, handleInvalid="skip").transform(df)
scaler = StandardScaler(inputCol=${measures}, outputCol=${features}, withMean=True)
scaled = scaler.fit(measured).transform(measured).cache()

kmeans = KMeans(featuresCol=${features}, predictionCol=${group}, seed=0)
charts.elbow(kmeans, scaled)`),
    python(`
model = kmeans.fit(scaled, {kmeans.k: ${k}})
grouped = model.transform(scaled)

display(charts.clusterProfile(grouped, featuresCol=${measures}, predictionCol=${group}))
display(charts.clusters(grouped, featuresCol=${features}, predictionCol=${group}))`),
    python(`display(grouped.drop(${measures}, ${features}))`),
  ];
  const typescript = [
    about,
    code(`
const inputCols = ${inputCols};
const measured = new VectorAssembler({ inputCols, outputCol: ${measures}, handleInvalid: "skip" }).transform(df);
const scaler = new StandardScaler({ inputCol: ${measures}, outputCol: ${features}, withMean: true });
const scaled = (await scaler.fit(measured)).transform(measured).cache();

const kMeans = new KMeans({ featuresCol: ${features}, predictionCol: ${group} });
await charts.elbow(kMeans, scaled)`),
    code(`
const model = await kMeans.fit(scaled, { k: ${k} });
const grouped = model.transform(scaled);

await display(charts.clusterProfile(grouped, { featuresCol: ${measures}, predictionCol: ${group} }));
await display(charts.clusters(grouped, { featuresCol: ${features}, predictionCol: ${group} }));`),
    code(`grouped.drop(${measures}, ${features})`),
  ];
  return { python: inPython, typescript };
}
