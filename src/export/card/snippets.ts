// Code that scores a typical row. Outside a cell, it runs in the folder of the unzipped download.
import { inputKind } from "../../tracking/registry/check-inputs.ts";
import type { FormInput } from "../../tracking/inputs/row-form.ts";
import type { ModelVersion } from "../../tracking/registry/read-registry.ts";
import { NULL_TEXT } from "../onnx/graph.ts";

export const EXAMPLE_FILE = "example.json";

export type Route = "cell" | "command" | "app" | "http" | "onnx" | "spark";

/** One way to score: its code, or else why the model cannot go that way. */
export interface Snippet {
  route: Route;
  title: string;
  note: string;
  code?: string;
}

export type ExampleRow = Record<string, string | number | boolean>;

/** Undefined where an input, such as a vector, has no plain value. */
export function exampleRow(inputs: readonly FormInput[]): ExampleRow | undefined {
  const entries = inputs.map(({ name, type, typical }) => {
    const kind = inputKind(type);
    if (kind === "text" || (type === "any" && Number.isNaN(Number(typical)))) return [name, typical];
    if (kind === "number" || type === "any") {
      const number = Number(typical);
      return [name, Number.isInteger(number) && !Number.isSafeInteger(number) ? typical : number];
    }
    if (kind === "boolean") return [name, typical === "true"];
    return [name, kind === "time" ? typical || "2025-01-31" : undefined];
  });
  return entries.length > 0 && entries.every(([, value]) => value !== undefined)
    ? Object.fromEntries(entries)
    : undefined;
}

const ONNX_CODE = `import json
import numpy as np
import onnxruntime

session = onnxruntime.InferenceSession("model.onnx")
with open("${EXAMPLE_FILE}", encoding="utf-8") as file:
    row = {name.lower(): value for name, value in json.load(file).items()}

def tensor(column):
    value = row[column.name.lower()]
    if column.type == "tensor(string)":
        text = value if isinstance(value, str) else json.dumps(value)
        return np.array([["${NULL_TEXT}" if value is None else text]], dtype=object)
    if isinstance(value, str):  # A date goes in as seconds since 1970.
        value = np.datetime64(value, "s").astype(np.int64)
    return np.array([[value]], dtype=np.float64)

feed = {column.name: tensor(column) for column in session.get_inputs()}
print(session.run(["prediction"], feed)[0][0])`;

const INSTALLED = "In the unzipped download, with the package kindling-studio installed.";

export function snippetsOf(
  { name, version }: Pick<ModelVersion, "name" | "version">,
  row: ExampleRow | undefined,
  refusals: { noApp?: string; noOnnx?: string; noJob?: string },
): Snippet[] {
  const { noApp, noOnnx, noJob } = refusals;
  const [quoted, literal] = [JSON.stringify(name), JSON.stringify(row, null, 2)];
  const way = (route: Route, title: string, note: string, code: string, refusal?: string): Snippet => {
    if (refusal) return { route, title, note: `Not for this model. ${refusal}` };
    return row
      ? { route, title, note, code }
      : {
          route,
          title,
          note: "There is no example, as this model's inputs are not all plain values of known types.",
        };
  };
  const note = "Where the model is registered under this name and number.";
  return [
    {
      route: "cell",
      title: "In a notebook",
      note,
      code: row
        ? `const rows = spark.createDataFrame([${literal}]);\nconst scored = await registry.predict(${quoted}, rows, ${version});\nawait scored.show();`
        : `const model = await registry.load(${quoted}, ${version});\nmodel`,
    },
    way(
      "command",
      "On the command line",
      `${INSTALLED} It also takes CSV, Excel and Parquet files.`,
      `npx kindling predict . ${EXAMPLE_FILE}`,
    ),
    way(
      "app",
      "In a JavaScript app",
      `${INSTALLED} Save it as score.mjs, and run it with node.`,
      `import { loadModel } from "kindling-studio/predict";\n\nconst model = await loadModel("model");\nconsole.log(model.predict(${literal}));`,
      noApp,
    ),
    way(
      "http",
      "Over HTTP",
      `${INSTALLED} Run the second line in another terminal.`,
      `npx kindling serve --model model --port 4748\ncurl http://127.0.0.1:4748/predict -H "Content-Type: application/json" -d "@${EXAMPLE_FILE}"`,
      noApp,
    ),
    way(
      "onnx",
      "In Python, with ONNX",
      "In the unzipped download, with onnxruntime installed.",
      ONNX_CODE,
      noOnnx,
    ),
    way(
      "spark",
      "On a Spark cluster",
      `In the unzipped download. Put your table in place of ${EXAMPLE_FILE}, and the result's folder in place of scored. The workers need onnxruntime, pandas and pyarrow.`,
      `spark-submit model.score.py ${EXAMPLE_FILE} scored --format json`,
      noJob,
    ),
  ];
}
