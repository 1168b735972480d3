/** The kernels that workers/kernels/recommend.ts exports. */
export const RECOMMEND_KERNELS = [] as const;
