/** The way from the root of Huffman's tree to each word. workers/kernels/skip-gram.ts describes the layout. */
export interface WordTree {
  paths: Uint32Array;
  turns: Uint32Array;
}

/** A lane for each piece of work, so that the lanes get about the same. The largest pieces are dealt first. */
export function dealToLanes(work: ArrayLike<number>, lanes: number): Uint8Array {
  const [loads, laneOf] = [Array<number>(lanes).fill(0), new Uint8Array(work.length)];
  for (const piece of Array.from(laneOf.keys()).sort((a, b) => work[b] - work[a])) {
    laneOf[piece] = loads.indexOf(Math.min(...loads));
    loads[laneOf[piece]] += work[piece];
  }
  return laneOf;
}

/**
 * The tree for these falling counts. Its nodes are numbered from the heaviest, so the first `upperNodes` are its top.
 * The branches below those are dealt to the lanes.
 */
export function wordTree(counts: ArrayLike<number>, upperNodes: number, lanes: number): WordTree {
  const words = counts.length;
  const root = 2 * words - 2;
  const [weights, parents] = [new Float64Array(root + 1).fill(Infinity), new Int32Array(root + 1)];
  const [isRight, depths] = [new Uint8Array(root + 1), new Uint8Array(root + 1)];
  weights.set(counts);
  let [word, joined] = [words - 1, words];
  const lightest = () => (word >= 0 && weights[word] < weights[joined] ? word-- : joined++);
  for (let node = words; node <= root; node++) {
    const [left, right] = [lightest(), lightest()];
    weights[node] = weights[left] + weights[right];
    parents[left] = parents[right] = node;
    isRight[right] = 1;
  }

  const [branchOf, branchDepths, work] = [new Int32Array(root + 1), [0], [0]];
  let length = 0;
  for (let node = root - 1; node >= 0; node--) {
    depths[node] = depths[parents[node]] + 1;
    const startsBranch = root - parents[node] < upperNodes && root - node >= upperNodes;
    branchOf[node] = startsBranch ? branchDepths.push(depths[node]) - 1 : branchOf[parents[node]];
    work[branchOf[node]] = (work[branchOf[node]] ?? 0) + (node >= words ? weights[node] : 0);
    if (node < words) length += depths[node];
  }
  const laneOf = dealToLanes(work, lanes);
  const [paths, turns] = [new Uint32Array(3 * words + 1), new Uint32Array(length)];
  for (let leaf = 0; leaf < words; leaf++) {
    const first = paths[3 * leaf];
    paths[3 * leaf + 1] = first + branchDepths[branchOf[leaf]];
    paths[3 * leaf + 2] = laneOf[branchOf[leaf]];
    paths[3 * leaf + 3] = first + depths[leaf];
    for (let node = leaf; node !== root; node = parents[node])
      turns[first + depths[node] - 1] = 2 * (root - parents[node]) + isRight[node];
  }
  return { paths, turns };
}
