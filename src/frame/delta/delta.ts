// Delta tables. The log and the files are read in src/data/delta.
export { deltaDetail, deltaHistory, deltaPartitions } from "./history.ts";
export { restoreDelta, vacuumDelta } from "./maintain.ts";
export { deltaTable, isDeltaTable, scanDelta, type AsOf } from "./read.ts";
export { saveDelta, type DeltaWrite } from "./write.ts";
