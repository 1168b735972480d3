import { leavesOf } from "../../compute/cluster/bisecting.ts";
import { squaredDistance } from "../../compute/cluster/lloyd.ts";
import { dot, norm } from "../../compute/optimize/vectors.ts";
import { KindlingError } from "../../core/errors.ts";
import { argMax } from "../row/evaluate.ts";
import { script, type Input, type RowExpr } from "../row/expr.ts";
import type { RowVector } from "../row/row-vector.ts";

interface CentreNode {
  centre: Float64Array;
  children: CentreNode[];
}

/** Assigns one row to a cluster: it goes to the nearest child until it reaches a leaf, and gets that leaf's number. */
export function nearestLeaf(root: CentreNode, distanceMeasure: string): (features: Input) => RowExpr {
  const [leaves, isCosine] = [leavesOf(root), distanceMeasure === "cosine"];
  return (features) =>
    script([features], ({ dense: row }: RowVector) => {
      if (!row.every(Number.isFinite) || (isCosine && !row.some(Boolean)))
        throw new KindlingError(
          `"${features.name}" has no distance to a centre, since it is not finite or is all zeros.`,
        );
      const nearness = ({ centre }: CentreNode) =>
        isCosine ? dot(centre, row) / norm(centre) : -squaredDistance(centre, row);
      let node = root;
      while (node.children.length > 0) node = node.children[argMax(node.children.map(nearness))];
      return leaves.indexOf(node);
    });
}
