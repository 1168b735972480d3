/** One public name, as its doc comment describes it. The build writes them all to generated/reference-LANGUAGE.json. */
export interface ReferenceEntry {
  /** `LogisticRegression`, `DataFrame.groupBy`, `F.upper` or `spark.read.csv`. */
  name: string;
  /** The name that it is a member of. */
  owner?: string;
  /** The heading that it is listed under, such as "DataFrames" or "Classification". */
  topic: string;
  /** How it is called or typed, a line for each overload. */
  signature: string;
  /** Markdown. */
  about: string;
  /** The keys of its options object: a stage's params, say. */
  options: { name: string; type: string; about: string }[];
  /** Cells that each run alone, in an empty workspace. */
  examples: string[];
}
