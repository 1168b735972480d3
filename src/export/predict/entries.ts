export { RowVector as Entries, type Cell } from "../../ml/row/row-vector.ts";
