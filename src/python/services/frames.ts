import { CATALOG_SERVICES } from "./frames-catalog.ts";
import { FILE_SERVICES } from "./frames-files.ts";
import { STEP_SERVICES } from "./frames-steps.ts";
import { TEXT_SERVICES } from "./frames-texts.ts";

export const FRAMES_SERVICES = {
  ...CATALOG_SERVICES,
  ...FILE_SERVICES,
  ...STEP_SERVICES,
  ...TEXT_SERVICES,
};
