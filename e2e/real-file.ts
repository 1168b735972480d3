import { resolve } from "node:path";

export const realFile = (path: string) => resolve(process.env.KINDLING_DATA ?? "../shared/data", path);
