import { readFileSync } from "node:fs";
import { parse } from "node:path";
import type { Plugin } from "vite";

/** Netlify's network is not made for larger files, and Cloudflare Pages refuses any over 25 MiB. */
const MOST_BYTES = 10_000_000;
const SUFFIX = "?parts";

/** `import urls from "./file?parts"` gives the addresses of a large file's pieces, in order. */
export const inParts: Plugin = {
  name: "in-parts",
  enforce: "pre",
  load(id) {
    if (!id.endsWith(SUFFIX)) return null;
    const path = id.slice(0, -SUFFIX.length);
    if (this.environment.mode !== "build")
      return `import url from ${JSON.stringify(`${path}?url`)}; export default [url];`;
    const [bytes, { name, ext }] = [readFileSync(path), parse(path)];
    const count = Math.ceil(bytes.length / MOST_BYTES);
    const size = Math.ceil(bytes.length / count);
    const urls = Array.from({ length: count }, (_, at) => {
      const source = bytes.subarray(at * size, (at + 1) * size);
      // Hosts choose by its ending whether to compress a file.
      const file = this.emitFile({ type: "asset", name: `${name}-${at + 1}${ext}`, source });
      return `import.meta.ROLLUP_FILE_URL_${file}`;
    });
    return `export default [${urls.join(", ")}];`;
  },
};
