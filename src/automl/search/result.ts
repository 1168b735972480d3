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
  /** What the ensemble minimises, which is smoother than AUC or accuracy. Infinity after a failure. */
  loss: number;
  /** One worker's time for one fold. */
  fitSeconds: number;
  /** An estimate of the same for all rows. */
  refitSeconds: number;
  /** About how many tree nodes the model of all rows will have. */
  nodes: number;
  /** For each validation row: the error, or the probability of its true class. An ensemble's is the mean of its members'. */
  outcomes?: Float32Array;
  validationPredictions?: Float32Array[];
  holdoutPredictions?: Float32Array[];
  /** The last fold's model. Only the best trial keeps it. */
  model?: SupervisedModel;
}
