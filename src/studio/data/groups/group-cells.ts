import { inEachLanguage, optionsCode } from "../../../core/code-text.ts";
import { code, python, text } from "../../../notebook/written-cells.ts";
import { featureColumns, type Features } from "./group-features.ts";
import type { Finding } from "./question.ts";

/** The names of the columns that the search adds. */
export type Added = Record<"measures" | "numbers" | "scaled" | "features" | "group", string>;

export type StageCall = [
  name: "VectorAssembler" | "StandardScaler",
  options: { outputCol: string } & Record<string, unknown>,
];

/** The stages that make `measures`, in the columns' own units, and `features`, in which each column counts alike. */
export function stageCalls({ numbers, categories }: Features, added: Added): StageCall[] {
  const [amounts, flags] = [numbers, categories.flatMap(({ levels }) => levels)].map((list) =>
    list.map(({ name }) => name),
  );
  const assemble = (inputCols: string[], outputCol: string): StageCall => [
    "VectorAssembler",
    { inputCols, outputCol },
  ];
  const scale = (inputCol: string, outputCol: string): StageCall => [
    "StandardScaler",
    { inputCol, outputCol, withMean: true },
  ];
  const measuring = assemble([...amounts, ...flags], added.measures);
  if (flags.length === 0) return [measuring, scale(added.measures, added.features)];
  if (amounts.length === 0) return [measuring, assemble(flags, added.features)];
  return [
    measuring,
    assemble(amounts, added.numbers),
    scale(added.numbers, added.scaled),
    assemble([added.scaled, ...flags], added.features),
  ];
}

export function groupCells(features: Features, k: number, added: Added): Finding["cells"] {
  const [stages, quoted] = [stageCalls(features, added), JSON.stringify];
  const about = text(`
## Find groups

Numbers are scaled so that each counts alike, and a category becomes a column of 0 and 1 for each of its common values.
Rows that lack a number are left out.`);
  const calls = [
    ...(features.complete ? [`.filter(${quoted(features.complete)})`] : []),
    ...featureColumns(features).map(([name, sql]) => `.withColumn(${quoted(name)}, expr(${quoted(sql)}))`),
  ];
  const dropped = [
    ...stages.map(([, { outputCol }]) => outputCol),
    ...features.categories.flatMap(({ levels }) => levels.map(({ name }) => name)),
  ];
  const result = `grouped.drop(${dropped.map((name) => quoted(name)).join(", ")})`;
  return inEachLanguage((language) => {
    const options = (given: object) => optionsCode(given, language).join(", ");
    const [profiled, placed] = [added.measures, added.features].map((featuresCol) =>
      options({ featuresCol, predictionCol: added.group }),
    );
    if (language === "typescript")
      return [
        about,
        code(`
const rows = df${calls.map((call) => `\n  ${call}`).join("")};
const stages = [${stages.map(([name, given]) => `\n  new ${name}(${options(given)}),`).join("")}
];
const scaled = (await new Pipeline({ stages }).fit(rows)).transform(rows).cache();

const kMeans = new KMeans(${placed});
await charts.elbow(kMeans, scaled)`),
        code(`
const model = await kMeans.fit(scaled, { k: ${k} });
const grouped = model.transform(scaled);

await display(charts.clusterProfile(grouped, ${profiled}));
await display(charts.clusters(grouped, ${placed}));`),
        code(result),
      ];
    return [
      about,
      python(`
from pyspark.ml import Pipeline
from pyspark.ml.clustering import KMeans
from pyspark.ml.feature import StandardScaler, VectorAssembler
from pyspark.sql.functions import expr

from kindling import charts

rows = (
    df${calls.map((call) => `\n    ${call}`).join("")}
)
stages = [${stages.map(([name, given]) => `\n    ${name}(${options(given)}),`).join("")}
]
scaled = Pipeline(stages=stages).fit(rows).transform(rows).cache()

kmeans = KMeans(${placed}, seed=0)
charts.elbow(kmeans, scaled)`),
      python(`
model = kmeans.fit(scaled, {kmeans.k: ${k}})
grouped = model.transform(scaled)

display(charts.clusterProfile(grouped, ${profiled}))
display(charts.clusters(grouped, ${placed}))`),
      python(`display(${result})`),
    ];
  });
}
