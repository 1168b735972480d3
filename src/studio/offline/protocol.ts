/** One build of the site, as its service worker knows it. Paths start below the site's folder. */
export interface Build {
  id: string;
  files: Record<string, BuildFile>;
  /** The HTML itself, since some hosts rewrite what they serve. */
  pages: Record<string, string>;
}

export interface BuildFile {
  size: number;
  /** SHA-256, in hexadecimal. */
  hash: string;
  /** The first lessons run without it, so it is stored after what they need. */
  canWait?: boolean;
}

/** Pages and workers of different builds exchange these, so never remove or rename one. */
export type WorkerRequest = "keep-next" | "take-over";

/** The answer to `keep-next`. */
export interface Kept {
  build: string;
  /** The share of the build's bytes that is stored. */
  fraction: number;
  /** All that the first lessons need is stored. */
  hasLessons?: boolean;
  failure?: "space" | "network";
}

/** Every open tab holds this lock for its build, whose files are then not removed. */
export const buildLock = (id: string) => `kindling-build-${id}`;

/** The large files that the course's first part does without. Any other file counts as needed. */
export const CAN_WAIT =
  /^(assets\/(types\.worker|parquet_wasm|reference-(python|typescript)|virtual_report-page|embedded-fonts)|datasets\/simulated-nyc-taxi|notices\.txt)/;
