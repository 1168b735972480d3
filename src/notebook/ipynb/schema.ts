import * as v from "valibot";

/** Raise it, with a migration and its test, whenever what is stored under `kindling` changes meaning. */
export const FORMAT_VERSION = 1;

/** Carries an output whole, beside the representations that other viewers understand. */
export const KINDLING_MIME = "application/vnd.kindling.output+json";
export const VEGA_LITE_MIME = "application/vnd.vegalite.v5+json";

/** Not `v.record`, which drops keys such as "constructor". */
export const JsonObject = v.custom<Record<string, unknown>>(
  (value) => typeof value === "object" && value !== null && !Array.isArray(value),
);
const Count = v.pipe(v.number(), v.integer(), v.minValue(0));

export const CellSchema = v.object({
  cell_type: v.string(),
  id: v.fallback(v.optional(v.pipe(v.string(), v.regex(/^[\w-]{1,64}$/))), undefined),
  source: v.union([v.string(), v.array(v.string())]),
  metadata: v.optional(JsonObject, {}),
  attachments: v.optional(JsonObject),
  outputs: v.optional(v.array(JsonObject), []),
  execution_count: v.fallback(v.nullable(Count), null),
});

export const NotebookSchema = v.object({
  nbformat: v.number(),
  metadata: v.optional(JsonObject, {}),
  cells: v.array(CellSchema),
});

export const KindlingMetadata = v.object({
  language: v.fallback(v.optional(v.picklist(["python", "typescript"])), undefined),
  passedExercises: v.fallback(v.array(v.string()), []),
});

export const StoredRun = v.object({
  code: v.string(),
  order: Count,
  reads: v.array(v.tuple([v.string(), Count])),
  writes: v.array(v.string()),
  stopped: v.optional(v.boolean()),
  files: v.optional(v.array(v.tuple([v.string(), v.string()]))),
  filesChanged: v.optional(v.boolean()),
});

/** The kind of the output that tells other viewers that a cell is stale or stopped. Reading drops it. */
export const WARNING_KIND = "warning";

export const StoredOutput = v.variant("kind", [
  v.object({ kind: v.literal("notice"), text: v.string() }),
  v.object({ kind: v.literal("markdown"), text: v.string() }),
  v.object({
    kind: v.literal("image"),
    type: v.picklist(["image/png", "image/jpeg"]),
    base64: v.string(),
    description: v.string(),
  }),
  v.pipe(
    v.object({
      kind: v.literal("table"),
      columns: v.array(v.object({ name: v.string(), type: v.string(), numeric: v.boolean() })),
      rowCount: Count,
      rows: v.array(v.array(v.nullable(v.string()))),
    }),
    v.check(({ rows, columns }) => rows.every((row) => row.length === columns.length)),
  ),
  v.object({
    kind: v.literal("chart"),
    spec: JsonObject,
    description: v.string(),
    note: v.optional(v.string()),
  }),
  v.object({
    kind: v.literal("progress"),
    id: v.string(),
    label: v.string(),
    state: v.picklist(["done", "stopped", "failed"]),
    fraction: v.optional(v.number()),
    loss: v.optional(v.array(v.number())),
    detail: v.optional(v.string()),
    blocksByWorker: v.optional(v.array(v.number())),
    search: v.optional(
      v.pipe(
        v.object({
          parameters: v.array(v.string()),
          metric: v.string(),
          isLargerBetter: v.boolean(),
          total: v.number(),
          finished: v.array(v.object({ values: v.array(v.string()), score: v.optional(v.number()) })),
        }),
        v.check(({ parameters, finished }) =>
          finished.every(({ values }) => values.length === parameters.length),
        ),
      ),
    ),
  }),
  v.object({
    kind: v.literal("verdict"),
    exercise: v.string(),
    passed: v.boolean(),
    text: v.string(),
    hint: v.optional(v.string()),
    solution: v.optional(v.string()),
    waiting: v.optional(v.literal(true)),
  }),
]);
