import { KindlingError } from "../../../core/errors.ts";

/** A blob cannot be read once its file has been replaced. */
export function explainChange(cause: unknown): never {
  if (!(cause instanceof DOMException)) throw cause;
  throw new KindlingError(
    "A file changed while the workspace was exported. Export it again once cells have finished.",
    { cause },
  );
}
