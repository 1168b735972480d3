// The functions of Spark 4.1 that are refused, and not passed to DuckDB.

const kll = (...steps: string[]) =>
  steps.flatMap((step) => ["bigint", "double", "float"].map((type) => `kll_${step}_${type}`)).join(" ");

/** Names, and the nearest thing that works. A name after `sql:` is one that PySpark's `functions` lacks. */
const GROUPS: [names: string, instead: string][] = [
  ["aes_decrypt aes_encrypt try_aes_decrypt", "Use a udf, or sha2 to hide a value for good."],
  [
    `sql:approx_top_k sql:approx_top_k_accumulate sql:approx_top_k_combine sql:approx_top_k_estimate
    count_min_sketch`,
    "Group by the value, and count.",
  ],
  [
    `hll_sketch_agg hll_sketch_estimate hll_union hll_union_agg theta_difference theta_intersection
    theta_intersection_agg theta_sketch_agg theta_sketch_estimate theta_union theta_union_agg`,
    "Use count_distinct, or collect_set.",
  ],
  [
    kll("merge_agg", "sketch_agg", "sketch_get_n", "sketch_get_quantile", "sketch_get_rank") +
      ` ${kll("sketch_merge", "sketch_to_string")}`,
    "Use percentile_approx.",
  ],
  ["collate collation sql:collations", "To ignore letter case, compare the results of lower."],
  [
    "current_time make_time sql:time time_diff time_trunc to_time try_to_time",
    "Use a timestamp, with date_format to show its time of day.",
  ],
  [
    `is_variant_null parse_json schema_of_variant schema_of_variant_agg to_variant_object try_parse_json
    try_variant_get sql:variant_explode sql:variant_explode_outer variant_get`,
    "Use from_json or get_json_object.",
  ],
  [
    `from_xml schema_of_xml to_xml xpath xpath_boolean xpath_double xpath_float xpath_int xpath_long
    xpath_number xpath_short xpath_string`,
    "Use regexp_extract, or a udf.",
  ],
  [
    "st_asbinary st_geogfromwkb st_geomfromwkb st_setsrid st_srid",
    "Keep the coordinates in columns of numbers.",
  ],
  [
    "input_file_block_length input_file_block_start",
    "Read each file on its own, add its name with lit, and use union.",
  ],
  ["bucket days hours months years", "Add the key as a column, and give it to the writer's partitionBy."],
  ["histogram_numeric", "Group by width_bucket, and count."],
  ["sentences", "Use split."],
  ["unwrap_udt", "Use vector_to_array."],
  [
    `sql:bigint sql:binary sql:boolean sql:case sql:cast sql:date sql:decimal sql:double sql:float sql:int
    sql:smallint sql:string sql:timestamp sql:tinyint sql:when`,
    "Write it in SQL text, or use the column's cast or when.",
  ],
  [
    `sql:from_avro sql:from_protobuf java_method  sql:python_worker_logs sql:range reflect
    sql:schema_of_avro sql:sql_keywords sql:to_avro sql:to_protobuf try_reflect`,
    "Compute the value another way, or with a udf.",
  ],
];

const LISTED = GROUPS.flatMap(([names, instead]) =>
  names.split(/\s+/).map((name) => [name, instead] as const),
);

/** By name, the sentence that says what to use instead. */
export const UNSUPPORTED: ReadonlyMap<string, string> = new Map(
  LISTED.map(([name, instead]) => [name.replace("sql:", ""), instead]),
);

/** Those that PySpark's `functions` has. */
export const UNSUPPORTED_MEMBERS = LISTED.filter(([name]) => !name.startsWith("sql:"));
