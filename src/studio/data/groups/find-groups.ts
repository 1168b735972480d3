import { sampleOf } from "../../../charts/chart-action.ts";
import { percent, short } from "../../../charts/chart.ts";
import {
  clusterTraits,
  profileChart,
  strongestTraits,
  type ClusterTraits,
  type Trait,
} from "../../../charts/cluster-profile.ts";
import { clustersChart } from "../../../charts/clusters.ts";
import { elbowChart, USUAL_COUNTS } from "../../../charts/elbow.ts";
import { countOf, KindlingError, listNames } from "../../../core/errors.ts";
import { filtered, parsed } from "../../../drivers/spark-sql.ts";
import { DataFrame } from "../../../frame/data-frame.ts";
import type { Plan } from "../../../frame/plan/plan.ts";
import type { Run } from "../../../frame/run.ts";
import { KMeans, type KMeansModel } from "../../../ml/cluster/k-means.ts";
import { clearest, tryCounts, type Partitioner, type TriedCount } from "../../../ml/cluster/sweep.ts";
import { requireField } from "../../../ml/columns.ts";
import { StandardScaler, type StandardScalerModel } from "../../../ml/feature/standard-scaler.ts";
import { VectorAssembler } from "../../../ml/feature/vector-assembler.ts";
import { type Added, groupCells, stageCalls } from "./group-cells.ts";
import { distanceSql, featureColumns, type Features, featuresOf } from "./group-features.ts";
import { freeName, type Finding, type GroupSearch } from "./question.ts";

/** A group's mean is mentioned if it is this many standard deviations from the overall mean. */
const NOTABLE = 0.5;
const MOST_NAMED_TRAITS = 3;
/** A group with no more than this share of the rows is probably outliers. */
const TINY_SHARE = 0.005;

async function scaledRows(rows: Plan, features: Features, added: Added, run: Run) {
  const columns = featureColumns(features).map(([name, sql]) => ({ name, value: parsed(sql) }));
  let frame = new DataFrame(columns.length > 0 ? { kind: "withColumns", input: rows, columns } : rows);
  let scaling: StandardScalerModel | undefined;
  for (const [name, options] of stageCalls(features, added)) {
    if (name === "VectorAssembler") frame = new VectorAssembler(options).transform(frame);
    else {
      const scaler = new StandardScaler(options);
      scaling = await scaler.learn(await scaler.prepare(frame.plan, run));
      frame = scaling.transform(frame);
    }
  }
  return { frame, means: scaling?.mean.values ?? [], deviations: scaling?.std.values ?? [] };
}

/** Runs k-means on the scaled columns, and says what it found. */
export async function findGroups(
  plan: Plan,
  rows: number,
  run: Run,
  { columns, count }: GroupSearch,
): Promise<Finding> {
  const { fields } = await run.analyze(plan);
  const chosen = columns.map((name) => requireField(fields, name, "A ticked column"));
  const features = await featuresOf(plan, fields, chosen, run);
  const { numbers, categories, unused } = features;
  const kept = features.complete ? filtered(plan, features.complete) : plan;
  const complete = await run.count(kept);
  if (complete < 2) {
    throw new KindlingError(
      `Finding groups takes at least 2 rows with a value in every ticked column of numbers, but there ${complete === 1 ? "is 1" : "are none"}. Untick the columns that are mostly empty, or remove a filter.`,
    );
  }
  if (unused.length === columns.length)
    throw new KindlingError(
      "The ticked columns are empty, constant or different in every row, so they make no groups. Tick others.",
    );
  const names = ["measures", "numbers", "scaled", "features", "group"];
  const added = Object.fromEntries(names.map((name) => [name, freeName(name, fields)])) as Added;
  const { frame, means, deviations } = await scaledRows(kept, features, added, run);

  const counts = count ? [count] : USUAL_COUNTS;
  const placing = { featuresCol: added.features, predictionCol: added.group };
  const tried = await tryCounts(new KMeans(placing) as unknown as Partitioner, frame.plan, counts, run);
  const best = clearest(tried);
  const sample = await sampleOf(best.model.transform(frame).plan, run, "Find groups");
  const groups = await clusterTraits(sample, { ...placing, featuresCol: added.measures });
  const charts = [
    profileChart(groups, {}),
    await clustersChart(sample, placing),
    ...(tried.length > 1 ? [elbowChart(tried, counts)] : []),
  ];
  const idle = [...unused, ...numbers.filter((_, at) => deviations[at] === 0).map(({ name }) => name)];
  const clamped = numbers.filter(({ isClamped }) => isClamped).map(({ name }) => name);
  const remarks = [
    strength(best, count === undefined && tried.length > 1),
    count && best.k < count && `There are only ${best.k} distinct rows, so there cannot be ${count} groups.`,
    complete < rows && `Left out: ${countOf(rows - complete, "row")} with a missing value.`,
    idle.length > 0 && `Playing no part, as empty, constant or too varied: ${listNames(idle, 8)}.`,
    clamped.length > 0 &&
      `Having far values, these are held to their 1st and 99th percentiles: ${listNames(clamped, 8)}.`,
    groups.some(({ share }) => share <= TINY_SHARE) &&
      "A very small group is often a few extreme values. Filter those out to see more of the rest.",
  ];
  const centres = (best.model as unknown as KMeansModel).clusterCenters();
  const levels = new Map(
    categories.flatMap(({ column, levels: own }) => own.map(({ name, label }) => [name, { column, label }])),
  );
  const profiles = profilesOf(groups, levels);
  return {
    sentence: summary(groups, profiles, best, complete),
    remarks: remarks.filter((remark) => typeof remark === "string"),
    tables: [],
    grouping: {
      complete: features.complete,
      groups: groups.map(({ cluster, rows: own, share }, at) => ({
        cluster,
        size: `${countOf(own, "row")} (${percent(share)})`,
        ...profiles[at],
        distance: distanceSql(features, centres[cluster].values, means, deviations),
      })),
    },
    charts: charts.map((chart) => chart.toOutput()),
    cells: groupCells(features, count ?? best.k, added),
  };
}

/** Each group's traits in words, and a name from as few of them as tell it from the others. */
function profilesOf(groups: ClusterTraits[], levels: Map<string, { column: string; label: string }>) {
  const columnOf = ({ feature }: Trait) => levels.get(feature)?.column ?? feature;
  const notable = groups.map((group) =>
    strongestTraits(group)
      // What a group is says more than what it is not.
      .filter(
        (trait) => (levels.has(trait.feature) ? trait.deviations : Math.abs(trait.deviations)) >= NOTABLE,
      )
      .filter((trait, at, all) => all.findIndex((other) => columnOf(other) === columnOf(trait)) === at)
      .slice(0, MOST_NAMED_TRAITS),
  );
  const phrase = ({ feature, deviations }: Trait) =>
    levels.get(feature)?.label ?? `${deviations > 0 ? "High" : "Low"} ${feature}`;
  const sentence = (trait: Trait) =>
    levels.has(trait.feature)
      ? `${phrase(trait)} in ${percent(trait.mean)}, against ${percent(trait.overall)} overall.`
      : `${phrase(trait)}: ${short(trait.mean)} against ${short(trait.overall)} overall.`;
  const nameOf = (traits: Trait[], length: number) =>
    traits
      .slice(0, length)
      .map(phrase)
      .join(", ")
      .replace(/, (High|Low) /g, (word) => word.toLowerCase()) || "Typical";
  return notable.map((traits, at) => {
    const length = [1, 2, 3].find((own) =>
      notable.every((other) => other === traits || nameOf(other, own) !== nameOf(traits, own)),
    );
    return {
      name: length ? nameOf(traits, length) : `${nameOf(traits, 1)} (${groups[at].cluster})`,
      traits: traits.map(sentence).join(" ") || "Close to the average in every column.",
    };
  });
}

function summary(
  groups: ClusterTraits[],
  profiles: { name: string }[],
  { silhouette }: TriedCount,
  rows: number,
): string {
  const separation =
    silhouette >= 0.65 ? "clearly separate" : silhouette >= 0.4 ? "fairly distinct" : "overlapping";
  const oddness = groups.map((group) =>
    group.share > TINY_SHARE ? Math.abs(strongestTraits(group)[0].deviations) : 0,
  );
  const at = oddness.indexOf(Math.max(...oddness));
  return (
    `The ${countOf(rows, "row")} fall into ${groups.length} ${separation} groups. ` +
    `Group ${groups[at].cluster}, with ${percent(groups[at].share)} of them, stands out most: ${profiles[at].name.replace(/^(High|Low) /, (word) => word.toLowerCase())}.`
  );
}

function strength({ silhouette }: TriedCount, isChosen: boolean): string {
  return `Found by k-means, with every column on the same scale. The silhouette is ${silhouette.toFixed(2)}${isChosen ? ", the best of those tried" : ""}, where 1 is perfectly separate.`;
}
