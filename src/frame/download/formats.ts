import { formatsWith } from "../formats/formats.ts";

export type { DownloadFormat } from "../formats/formats.ts";
export const DOWNLOAD_FORMATS = Object.fromEntries(
  formatsWith("download").map(({ name, label }) => [name, label]),
);
