/** Functions of Spark 4.1 that are refused, and not passed to DuckDB. An entry overrides this list. */
export const UNSUPPORTED: ReadonlySet<string> = new Set(
  `aes_decrypt aes_encrypt approx_top_k approx_top_k_accumulate approx_top_k_combine approx_top_k_estimate
  bigint binary bitmap_and_agg bitmap_bit_position bitmap_bucket_number bitmap_construct_agg bitmap_count
  bitmap_or_agg boolean case cast collate collation collations count_min_sketch current_catalog
  current_database current_schema current_time current_user date decimal double float from_avro from_csv
  from_protobuf from_xml histogram_numeric hll_sketch_agg hll_sketch_estimate hll_union hll_union_agg
  input_file_block_length input_file_block_start input_file_name int is_valid_utf8 is_variant_null
  java_method kll_merge_agg_bigint kll_merge_agg_double kll_merge_agg_float kll_sketch_agg_bigint
  kll_sketch_agg_double kll_sketch_agg_float kll_sketch_get_n_bigint kll_sketch_get_n_double
  kll_sketch_get_n_float kll_sketch_get_quantile_bigint kll_sketch_get_quantile_double
  kll_sketch_get_quantile_float kll_sketch_get_rank_bigint kll_sketch_get_rank_double
  kll_sketch_get_rank_float kll_sketch_merge_bigint kll_sketch_merge_double kll_sketch_merge_float
  kll_sketch_to_string_bigint kll_sketch_to_string_double kll_sketch_to_string_float luhn_check make_time
  make_timestamp_ltz make_timestamp_ntz make_valid_utf8 parse_json python_worker_logs quote randstr range
  reflect schema_of_avro schema_of_csv schema_of_json schema_of_variant schema_of_variant_agg schema_of_xml
  sentences session_user session_window shuffle smallint sql_keywords st_asbinary st_geogfromwkb
  st_geomfromwkb st_setsrid st_srid string theta_difference theta_intersection theta_intersection_agg
  theta_sketch_agg theta_sketch_estimate theta_union theta_union_agg time time_diff time_trunc timestamp
  tinyint to_avro to_binary to_char to_csv to_number to_protobuf to_time to_varchar to_variant_object to_xml
  try_aes_decrypt try_make_interval try_make_timestamp_ltz try_make_timestamp_ntz try_parse_json try_reflect
  try_to_binary try_to_number try_to_time try_validate_utf8 try_variant_get uniform user validate_utf8
  variant_explode variant_explode_outer variant_get version when window_time xpath xpath_boolean
  xpath_double xpath_float xpath_int xpath_long xpath_number xpath_short xpath_string`.split(/\s+/),
);
