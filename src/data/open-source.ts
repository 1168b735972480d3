export { openSource } from "../frame/io/open-source.ts";
