export { everyRow } from "../data/row-lists.ts";
