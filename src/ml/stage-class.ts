import type { Accessors, Kind } from "./params.ts";
import type { Saveable } from "./saveable.ts";

export type StageClass<Base, P> = (abstract new (params?: Partial<P>) => Base & Accessors<P>) &
  Pick<typeof Saveable, "load"> & {
    /** @internal */
    readonly kind: Kind<P>;
  };

/** @internal The base class of a stage that users make with `new Stage({ … })`: `Base`, with that constructor and the accessors of `kind`. */
export function stageClass<Base extends object, P>(
  Base: abstract new (kind: Kind<P>, given: Partial<P>) => Base,
  kind: Kind<P>,
): StageClass<Base, P> {
  return class extends (Base as unknown as new (kind: Kind<P>, given: Partial<P>) => object) {
    static readonly kind = kind;

    constructor(params: Partial<P> = {}) {
      super(kind, params);
    }
  } as unknown as StageClass<Base, P>;
}
