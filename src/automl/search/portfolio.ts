// The first settings that a search tries. They were picked from 56 settings, by what each added to an ensemble for its
// time on 23 public tables, separately for small tables, large ones and many classes.
import { MOST_OUTPUTS } from "../../compute/gaussian-process/scores.ts";
import type { Family } from "../settings.ts";
import { SMALL_ROWS, type Candidate, type Traits } from "./space.ts";

type Choices = Candidate["choices"];

/** On samples, the time is better spent on taking the first few to more rows. */
const MOST_ON_SAMPLES = 8;
/** On a large table a kernel adds enough for its time only where trees are slow. */
const MOST_KERNEL_ROWS = { manyClasses: 30_000, other: 6000 };
const MOST_KERNEL_COLUMNS = 1000;

/** The cheap and the useful ones come first. */
export function portfolioOf(traits: Traits, families: readonly Family[]): Candidate[] {
  const { task, rows, classes, isSkewed, wantsMedian } = traits;
  const [isSmall, isNumber, isMany] = [rows < SMALL_ROWS, task === "regression", classes > 2];
  const loss = (lossType: string) => (isNumber ? { lossType } : undefined);
  const link = loss(isSkewed ? "poisson" : "squared");
  const boosting = (small: number, large: number, changes: Choices): Candidate => ({
    family: "boosting",
    choices: {
      stepSize: changes.randomSplits
        ? isSmall && !isMany
          ? 0.06
          : 0.1
        : isMany
          ? 0.1
          : isSmall
            ? 0.035
            : 0.06,
      numLeaves: isSmall ? small : large,
      minInstancesPerNode: 5,
      featureFraction: 1,
      subsamplingRate: 0.8,
      l2: 0,
      maxBins: isSmall || isMany ? 63 : 255,
      randomSplits: false,
      ...loss("squared"),
      ...changes,
    },
  });
  const network = (hiddenLayers: number[], effort: number, changes: Choices): Candidate => ({
    family: "network",
    choices: { hiddenLayers, effort, stepSize: 0.006, weightDecay: 0.3, dropout: 0, ...link, ...changes },
  });
  const kernel = (regParam: number): Candidate[] =>
    suitsKernel(traits) || families.length === 1 ? [{ family: "kernel", choices: { regParam } }] : [];
  const isYesOrNo = classes === 2;
  const all: Candidate[] = [
    boosting(8, 15, {
      stepSize: 0.25,
      minInstancesPerNode: isSmall ? 10 : 20,
      subsamplingRate: 1,
      l2: 1,
      maxIter: 40,
    }),
    { family: "linear", choices: { penalty: isYesOrNo ? 10 : isMany ? 1 : 3 } },
    boosting(8, 24, {
      minInstancesPerNode: 10,
      featureFraction: 0.5,
      maxBins: 63,
      ...link,
      ...(wantsMedian && loss("absolute")),
    }),
    isYesOrNo
      ? network([64, 64, 32], isSmall ? 0.25 : 0.12, { stepSize: 0.003 })
      : network([64, 64, 32], 0.25, { stepSize: 0.012, ...loss("squared") }),
    ...kernel(30),
    { family: "extraTrees", choices: { featureShare: isNumber ? 0.6 : 0.4, leafRows: 1 } },
    isMany ? network([128, 64], 1, {}) : boosting(15, 50, {}),
    isSmall || isMany
      ? boosting(isMany ? 5 : 3, 8, { randomSplits: true, featureFraction: 0.35, subsamplingRate: 1 })
      : boosting(8, 24, { featureFraction: 0.5, l2: 20, maxBins: 1023, ...link }),
    boosting(15, isMany ? 24 : 50, { randomSplits: true, l2: isMany ? 0.2 : 1, maxBins: 63 }),
    isSmall
      ? network([64, 32], 1, { stepSize: 0.003, dropout: 0.4 })
      : network([128, 64], isYesOrNo ? 0.25 : 1, { dropout: isMany ? 0.1 : 0.25 }),
    ...kernel(1),
    { family: "forest", choices: { featureShare: 0.25, leafRows: isYesOrNo ? 4 : 2 } },
    ...(isMany
      ? []
      : [
          boosting(24, 127, { featureFraction: 0.5, minInstancesPerNode: 2, l2: 1, ...link }),
          boosting(5, 8, { featureFraction: 0.35, l2: 1, stepSize: isSmall ? 0.035 : 0.1, ...link }),
          network([128, 64], 1, { stepSize: 0.012, weightDecay: isYesOrNo ? 10 : 1, ...loss("squared") }),
        ]),
  ];
  return all
    .filter(({ family }) => families.includes(family))
    .slice(0, traits.isSample ? MOST_ON_SAMPLES : undefined);
}

function suitsKernel({ rows, classes, columns }: Traits): boolean {
  const isFew = rows <= (classes > 2 ? MOST_KERNEL_ROWS.manyClasses : MOST_KERNEL_ROWS.other);
  return isFew && classes <= MOST_OUTPUTS && columns <= MOST_KERNEL_COLUMNS;
}
