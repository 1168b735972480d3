export { pipelineCode, pipelineOf } from "./best-pipeline.ts";
