import { KindlingError } from "../core/errors.ts";
import { requireKnownOptions, requireThat } from "../core/options.ts";
import { zipOfVersion } from "./card/handover.ts";
import { aboutVersion, registry as versions, type VersionName } from "../tracking/registry/registry.ts";

const exporting = {
  /** Writes a version as one zip file: the model, its card, ONNX where it can be expressed, and a PySpark job. */
  export(
    name: string,
    version: VersionName,
    path: string,
    options: {
      /** Whether to replace what is at the path. Default: false. */
      overwrite?: boolean;
    } = {},
  ): Promise<void> {
    requireThat(/\.zip$/i.test(path), "The path", 'that of a zip file, such as "fares.zip"', path);
    requireKnownOptions(options, ["overwrite"], "registry.export");
    return aboutVersion("export", name, version, async (found, run) => {
      const { files } = run;
      if (!options.overwrite && (await files.list(path)).length > 0)
        throw new KindlingError(
          `"${path}" already exists. Choose another path, or pass { overwrite: true } to replace it.`,
        );
      await files.write(path, await zipOfVersion(found, run));
    });
  },
};

/**
 * Fitted models, kept in the workspace by name and version.
 * @example
 * const frame = spark.createDataFrame([[1, 5.5], [2, 8], [4, 13]], ["miles", "fare"]);
 * const stages = [new RFormula({ formula: "fare ~ miles" }), new LinearRegression()];
 * await registry.register("fares", await new Pipeline({ stages }).fit(frame), { aliases: ["production"] });
 * const scored = await registry.predict("fares", spark.createDataFrame([{ miles: 3 }]), "production");
 * await scored.show();
 */
export const registry: typeof versions & typeof exporting = { ...versions, ...exporting };
