// Prints all that fill.cell.ts stored, a line for each thing. Every release must print the same.
// oxlint-disable no-undef -- the library's names are a cell's globals
const say = (name, value) =>
  console.log(
    `${name}: ` +
      JSON.stringify(value, (_, part) => {
        if (part instanceof DenseVector || part instanceof SparseVector) return [...part.toArray()];
        return part instanceof Map ? [...part] : part;
      }),
  );
const pick = (record, ...keys) => Object.fromEntries(keys.map((key) => [key, record[key]]));

const trips = (await spark.read.parquet("trips")).filter("id < 3");
const prepared = (await spark.read.parquet("prepared")).filter("id < 3");
const added = async (scored, rows) =>
  scored
    .orderBy("id")
    .drop(...(await rows.columns()))
    .collect();
const strange = trips.unionByName(
  trips
    .filter("id = 0")
    .withColumn("id", lit(9))
    .withColumn("zone", lit("moon"))
    .withColumn("street", lit("none")),
);

for (const name of ["text", "features", "formula", "tuned"])
  say(name, await added((await loadModel(`models/${name}`)).transform(trips), trips));
for (let at = 0; at < 25; at++) {
  const model = await loadModel(`predictors/${at}`);
  say(model.uid, await added(model.transform(prepared), prepared));
}
const unfitted = await Pipeline.load("unfitted");
say(
  "unfitted",
  unfitted.getStages().map(({ uid }) => uid),
);

for (const name of ["fares", "searches"])
  for (const run of await experiment(name).runs()) {
    const details = await run.details();
    say(run.id, pick(details, "name", "status", "params", "metrics", "tags", "seed", "data"));
    say("  predicts", await added((await run.bestModel()).transform(strange), strange));
    if (details.name === "logged") say("  loss", await run.history("loss"));
    else say("  trials", await (await run.trials()).count());
    if (name !== "searches") continue;
    const { headline, importances, classes } = await run.report();
    say("  report", [pick(headline, "score", "low", "high", "baseline", "scores"), classes]);
    say(
      "  importances",
      importances.map((one) => pick(one, "column", "importance")),
    );
    say("  rows", await (await run.rows()).count());
  }

for (const name of ["fares", "linear", "boosting"]) {
  for (const version of await registry.list(name))
    say(name, [
      pick(version, "version", "description", "tags", "aliases", "classes", "run"),
      version.inputs.map((input) => pick(input, "name", "type")),
    ]);
  say("  predicts", await added(await registry.predict(name, strange), strange));
}

say("saved", await (await spark.table("saved")).orderBy("id").collect());
for (const format of ["csv", "json", "parquet"]) {
  const table = await spark.read.load(`written/${format}`);
  say(format, [await table.dtypes(), await table.collect()]);
}
