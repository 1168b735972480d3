// Models and rows that the tests of every route share.
import { spark, type PipelineModel } from "../../api/index.ts";
import { randomShare } from "../../compute/random.ts";
import type { Step } from "../../recipe/steps.ts";
import { searchWithSteps, writeText } from "../../tracking/testing/stepped-models.ts";

export interface Order {
  amount: string | null;
  placed: string;
  shop: string;
  size: number;
  rush: string;
  note: string;
}

const NOTES = ["late AGAIN, très mauvais!", "thanks a lot 12345", "多谢 fine", "paid €5 too much?"];

function order(id: number): Order {
  const draw = (stream: number, count: number) => Math.floor(count * randomShare(stream, id));
  return {
    amount: id % 3 === 0 ? "on request" : `${1 + draw(1, 9)}.${100 + draw(2, 900)},5 €`,
    placed: id % 3 === 1 ? "not yet known" : `${13 + draw(3, 15)}.${1 + draw(4, 12)}.2024`,
    shop: ["North Gate", "Harbour", "Müller"][draw(5, 3)],
    size: 1 + draw(6, 4),
    rush: ["yes", "no", "ask them"][draw(7, 3)],
    note: `${NOTES[draw(8, 4)]} order number ${id} of ${NOTES[draw(9, 4)]}`,
  };
}

/** The last is spelt as none in training was. */
export const ORDERS: Order[] = [
  ...Array.from({ length: 40 }, (_, at) => order(500 + at)),
  { ...order(1), amount: null, size: 9, shop: "Nowhere" },
  { ...order(2), shop: "NORTH GATE " },
];

export const semicolons = (rows: readonly object[]): string =>
  [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join(";")}\n`).join("");

const derive = (name: string, formula: string): Step => ({ kind: "derive", name, formula });
const STEPS: Step[] = [
  { kind: "retype", column: "amount", to: "double", pattern: "", decimal: "," },
  { kind: "fill", column: "amount", with: "median", value: "" },
  { kind: "retype", column: "placed", to: "date", pattern: "" },
  { kind: "retype", column: "rush", to: "boolean", pattern: "" },
  {
    kind: "join",
    path: "prices.csv",
    how: "left",
    keys: ["shop", "size"].map((key) => ({ here: key, there: key })),
  },
  derive("month", "coalesce(month(placed), 0)"),
  derive("boxes", "size div 2 + size / 3.0"),
  { kind: "retype", column: "size", to: "string", pattern: "" },
  { kind: "drop", columns: ["placed"] },
];

/** Every kind of retype, and a lookup by two keys. "engine" has a step, and "text" a column, that ONNX cannot hold. */
export async function orderModel(kind: "plain" | "engine" | "text"): Promise<PipelineModel> {
  const prices = ["North Gate", "Harbour"].flatMap((shop, at) =>
    [1, 2, 3].map((size) => ({ shop, size, price: 10 * size + at })),
  );
  const rows = Array.from({ length: 300 }, (_, id) => {
    const row = order(id);
    const parts = [
      row.size * 9,
      row.shop.length,
      parseFloat(row.amount!) * 4 || 20,
      row.rush.length,
      parseInt(row.placed.slice(3)) || 0,
    ];
    return { ...row, cost: parts.reduce((sum, part) => sum + part, row.note.startsWith("late") ? 30 : 0) };
  });
  await writeText("prices.csv", semicolons(prices));
  await writeText("orders.csv", semicolons(rows));
  const steps = kind === "engine" ? [...STEPS, derive("sound", "soundex(concat('a', shop))")] : STEPS;
  const roles = kind === "text" ? { textCols: ["note"] } : { excludeCols: ["note"] };
  const run = await searchWithSteps({ path: "orders.csv", steps }, { labelCol: "cost", ...roles });
  return run.bestModel<PipelineModel>();
}

/** What the engine makes of `ORDERS`, with the last one's shop put right by hand. */
export async function expectedCosts(model: PipelineModel): Promise<number[]> {
  const rows = ORDERS.with(-1, { ...ORDERS.at(-1)!, shop: "North Gate" }).map((row, at) => ({ ...row, at }));
  const scored = await model
    .transform(spark.createDataFrame(rows))
    .orderBy("at")
    .select("prediction")
    .collect();
  return scored.map(({ prediction }) => prediction as number);
}
