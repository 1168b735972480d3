// What Python asks of the engine beyond the public names, because it needs a typed value, a batch or a text to print.
import { checkInPython } from "../../exercises/check-answer.ts";
import { FRAMES_SERVICES } from "./frames.ts";
import { FUNCTIONS_SERVICES } from "./functions.ts";
import { ML_SERVICES } from "./ml.ts";
import { RDD_SERVICES } from "./rdd.ts";
import { VALUES_SERVICES } from "./values.ts";

export const SERVICES = {
  exercises: { check: checkInPython },
  frames: FRAMES_SERVICES,
  functions: FUNCTIONS_SERVICES,
  ml: ML_SERVICES,
  rdd: RDD_SERVICES,
  values: VALUES_SERVICES,
};
