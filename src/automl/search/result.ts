import type { SupervisedModel } from "../../ml/trial.ts";
import type { Trial } from "../report.ts";
import type { Candidate } from "./space.ts";

/** A candidate at one rung of successive halving, which sets its number of training rows. */
export interface Proposal extends Candidate {
  /** From 0, in the order of proposing, which does not depend on the workers' pace. */
  index: number;
  rung: number;
}

/** What the search keeps of a finished trial. */
export interface Result extends Proposal {
  trial: Trial;
  /** The log loss, which is smoother than AUC or accuracy, or the mean error. Infinity after a failure. */
  loss: number;
  /** One worker's time for one fold. */
  fitSeconds: number;
  /** An estimate of the same for all rows. */
  refitSeconds: number;
  /** About how many tree nodes the model of all rows will have. */
  nodes: number;
  /** What the ensemble's weights are fitted on. Only shortlisted trials keep it, and the predictions. */
  votes?: Float32Array;
  validationPredictions?: Float32Array[];
  holdoutPredictions?: Float32Array[];
  /** The last fold's model. Only the best trial keeps it. */
  model?: SupervisedModel;
}
