/** How the lower folders reach the export to PySpark, which fills this in when the public API loads. */
export const callWatcher = {
  /** Runs a public function's body. Methods need not call it, because their classes are watched. */
  call: <T>(_name: string, _args: unknown[], run: () => T): T => run(),
  toPySpark: (_value: object, _options: PySparkOptions): string => {
    throw new Error("The public API is not loaded.");
  },
};

export interface PySparkOptions {
  /** `"py"`, the default, is a script for `spark-submit`. `"ipynb"` is a notebook for Synapse, Fabric or Databricks. */
  format?: "py" | "ipynb";
  /**
   * Tokens and passwords are left out, and the job's first lines list them. `true` keeps them all, and a list such
   * as `[1, 3]` keeps those with these numbers.
   */
  keepSecrets?: boolean | readonly number[];
}
