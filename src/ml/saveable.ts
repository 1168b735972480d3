import { requireKnownOptions, requireText } from "../core/options.ts";
import { actionOn } from "../frame/boundary.ts";
import { Params } from "./params.ts";
import { loadStage } from "./persistence/load.ts";
import { saveStage, type StageWriter } from "./persistence/save.ts";

export interface SaveOptions {
  /** Whether to replace what is at the path. Default: false. */
  overwrite?: boolean;
}

/** PySpark's longer way to save: `model.write().overwrite().save(path)`. */
export interface MLWriter {
  /** Lets `save` replace what is at its path. */
  overwrite(): MLWriter;
  /** Saves it as a folder in Spark's own layout. */
  save(path: string): Promise<void>;
}

/** Something with parameters that can be saved and loaded. */
export abstract class Saveable<P extends object = object> extends Params<P> {
  /** Opens what `save` wrote. It fails when that is of another class. */
  static load<Saved extends Saveable>(this: { prototype: Saved }, path: string): Promise<Saved> {
    return actionOn(undefined, "load", [path], `Loading ${path}`, (run) =>
      loadStage(path, run, this.prototype),
    );
  }

  /** Saves it as a folder in Spark's own layout, which Spark can load too. */
  save(path: string, options: SaveOptions = {}): Promise<void> {
    requireText(path, "The path");
    requireKnownOptions(options, ["overwrite"], "save");
    return actionOn(this, "save", [path, options], `Saving ${path}`, (run) =>
      saveStage(path, options.overwrite === true, run, (writer) => this.writeTo(writer)),
    );
  }

  /** The same as `save`, spelled as in PySpark: `write().overwrite().save(path)`. */
  write(): MLWriter {
    let overwrite = false;
    const writer: MLWriter = {
      overwrite: () => ((overwrite = true), writer),
      save: (path) => this.save(path, { overwrite }),
    };
    return writer;
  }

  /** @internal */
  async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
  }
}
