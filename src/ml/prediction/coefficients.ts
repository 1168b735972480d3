import { twoSidedP } from "../../compute/distributions.ts";
import type { LeastSquaresFit } from "../../compute/linear/least-squares.ts";
import type { LinearModel } from "../../compute/linear/margins.ts";
import { KindlingError } from "../../core/errors.ts";
import { featureNames, type VectorPart } from "../../data/vector-type.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import type { Run } from "../../frame/run.ts";
import { smallTable } from "../small-table.ts";

const INTERCEPT = "(Intercept)";

/** A row for each feature and the intercept, and a column for each model. */
export function coefficientTable(
  features: readonly VectorPart[],
  models: Record<string, LinearModel>,
): DataFrame {
  const values = ({ coefficients, intercept }: LinearModel) => [...coefficients, intercept];
  const columns = () => [[...featureNames(features), INTERCEPT], ...Object.values(models).map(values)];
  return smallTable(["feature", ...Object.keys(models)], columns, 1);
}

/** The t test of each coefficient. The intercept is last, where there is one. */
export interface CoefficientTests {
  estimates: number[];
  standardErrors: number[];
  tValues: number[];
  pValues: number[];
}

/** `dispersion` is the errors' variance, and `freedom` the degrees of freedom of Student's t. */
export function testCoefficients(
  fit: LeastSquaresFit,
  dispersion: number,
  freedom: number,
): CoefficientTests {
  const { coefficients, intercept, unitVariances, redundantFeature } = fit;
  if (!unitVariances) {
    throw new KindlingError(
      redundantFeature === undefined
        ? 'Standard errors need an exact fit of a label that varies: the solver "normal", and no L1 penalty.'
        : `There are no standard errors, because the feature "${redundantFeature}" is constant or follows from those before it. Leave it out, or set regParam above 0.`,
    );
  }
  const estimates = [...coefficients, intercept].slice(0, unitVariances.length);
  const standardErrors = Array.from(unitVariances, (variance) => Math.sqrt(variance * dispersion));
  const tValues = estimates.map((estimate, at) => estimate / standardErrors[at]);
  return { estimates, standardErrors, tValues, pValues: tValues.map((t) => twoSidedP(t, freedom)) };
}

export function testTable(
  features: readonly VectorPart[],
  test: (run: Run) => CoefficientTests | Promise<CoefficientTests>,
): DataFrame {
  const make = async (run: Run) => {
    const { estimates, standardErrors, tValues, pValues } = await test(run);
    const names = [...featureNames(features), INTERCEPT].slice(0, estimates.length);
    return [names, estimates, standardErrors, tValues, pValues];
  };
  return smallTable(["feature", "coefficient", "standardError", "tValue", "pValue"], make, 1);
}
