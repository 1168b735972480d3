export { scoresOf } from "./ensemble.ts";
