// Spark saves a bisecting model as a model of its RDD-based MLlib, inside the folder `data`.
import * as v from "valibot";
import { leavesOf, type ClusterNode } from "../../compute/cluster/bisecting.ts";
import { squaredDistance } from "../../compute/cluster/lloyd.ts";
import { norm } from "../../compute/optimize/vectors.ts";
import { sum } from "../../core/numbers.ts";
import { SAVED_DOUBLE, SAVED_INT, SAVED_LONG, savedArray } from "../persistence/data-types.ts";
import { doublesToJson } from "../persistence/doubles.ts";
import { denseVectorData, savedVector } from "../persistence/linear-algebra.ts";
import type { StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { MLLIB_VECTOR } from "./mllib-types.ts";

const COLUMNS = {
  index: SAVED_INT,
  size: SAVED_LONG,
  center: MLLIB_VECTOR,
  norm: SAVED_DOUBLE,
  cost: SAVED_DOUBLE,
  height: SAVED_DOUBLE,
  children: savedArray(SAVED_INT),
};

const SavedNode = v.object({
  index: v.number(),
  size: v.number(),
  center: savedVector,
  cost: v.number(),
  children: v.array(v.number()),
});

/** Leaves are numbered from 0 up, and the other nodes from -1 down. */
export async function writeClusterTree(
  writer: StageWriter,
  root: ClusterNode,
  measure: string,
): Promise<void> {
  const rows: object[] = [];
  let [nextLeaf, nextInner] = [0, -1];
  const add = ({ centre, rows: size, cost, children }: ClusterNode): number => {
    const index = children.length > 0 ? nextInner-- : nextLeaf++;
    const farthest = Math.max(0, ...children.map((child) => squaredDistance(centre, child.centre)));
    const height = measure === "cosine" ? farthest / 2 : Math.sqrt(farthest);
    const center = denseVectorData(centre);
    const row = { index, size: BigInt(size), center, norm: norm(centre), cost, height };
    rows.push({ ...row, children: children.map(add) });
    return index;
  };
  const rootId = add(root);
  const cost = doublesToJson(sum(leavesOf(root).map((leaf) => leaf.cost)));
  writer.metadataLine(
    `{"class":"org.apache.spark.mllib.clustering.BisectingKMeansModel","version":"3.0","rootId":${rootId},"distanceMeasure":"${measure}","trainingCost":${cost}}`,
  );
  await writer.table("data", COLUMNS, rows);
}

export async function readClusterTree(reader: StageReader): Promise<ClusterNode> {
  const saved = await reader.table("data/data", SavedNode);
  const unread = new Map(saved.map((node) => [node.index, node]));
  let nextLeaf = 0;
  const take = (index: number): ClusterNode => {
    const node = unread.get(index);
    const isWhole =
      node?.center.length === saved[0]?.center.length &&
      node !== undefined &&
      (node.children.length === 0 ? index === nextLeaf++ : node.children.length <= 2);
    reader.require(isWhole, "its tree of clusters is incomplete");
    unread.delete(index);
    const { center, size, cost, children } = node!;
    return { centre: Float64Array.from(center), rows: size, cost, children: children.map(take) };
  };
  return take(saved.length > 1 ? -1 : 0);
}
