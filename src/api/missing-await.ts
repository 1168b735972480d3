import { DataFrame } from "../frame/data-frame.ts";
import { FrameActions } from "../frame/frame-actions.ts";
import { LogisticRegressionModel } from "../ml/classification/logistic-regression.ts";
import { Transformer } from "../ml/stage.ts";

const CLASSES = [DataFrame, FrameActions, Transformer, LogisticRegressionModel, Array, Number];
const OTHER_MEMBERS = ["stages", "save", "coefficients", "intercept", "labels", "fields", "spec", "0"];

/** What people read from an action's result. Names that libraries probe for, such as `toJSON`, are not among them. */
export const RESULT_MEMBERS = new Set([
  ...CLASSES.flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype)),
  ...OTHER_MEMBERS,
]);
