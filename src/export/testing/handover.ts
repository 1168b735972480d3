import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unzipSync } from "fflate";
import { registry } from "../../api/index.ts";

/** Unzips a model's download into the workspace, and reads its card as a user would. */
export async function unzippedDownload(name: string, workspace: string) {
  await registry.export(name, "latest", `${name}.zip`, { overwrite: true });
  const [folder, files] = [
    join(workspace, `${name}-download`),
    unzipSync(readFileSync(join(workspace, `${name}.zip`))),
  ];
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  const html = readFileSync(join(folder, "model-card.html"), "utf8");
  const codeOf = (title: string) =>
    new RegExp(`<h3>${title}</h3><p>[^<]*</p><pre>([^<]*)`)
      .exec(html)![1]
      .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
  return { folder, paths: Object.keys(files), html, codeOf };
}
