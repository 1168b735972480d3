import type { Kind } from "../params.ts";
import type { SavedType } from "../persistence/data-types.ts";
import type { StageWriter } from "../persistence/save.ts";
import type { Origin } from "../prediction/feature-model.ts";
import { Transformer } from "../stage.ts";

/** A feature stage that computes from what its estimator learned. */
export abstract class FittedModel<P extends object, Learned extends object> extends Transformer<P> {
  /** @internal */
  readonly learned: Learned;
  /** @internal The members of `learned` that are saved as its data, with Spark's types. */
  readonly savedColumns: Record<string, SavedType> = {};

  /** @internal */
  constructor(kind: Kind<P>, { given, uid }: Origin<P>, learned: Learned) {
    super(kind, given, uid);
    this.learned = learned;
  }

  /** @internal */
  override writeTo(writer: StageWriter, facts?: object): Promise<void> {
    writer.metadata(this, this.given, facts);
    return writer.data(this.savedColumns, this.learned);
  }
}
