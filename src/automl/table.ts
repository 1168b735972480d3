export type { Column } from "../data/memory-columns.ts";
export { readColumns } from "../frame/results/read-columns.ts";
export { inputExpr, plainRole, type Input } from "./inputs.ts";
