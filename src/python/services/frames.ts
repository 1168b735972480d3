import { offerPath } from "./frames-paths.ts";

export const FRAMES_SERVICES = { offerPath };
