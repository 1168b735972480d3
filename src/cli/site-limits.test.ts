import { readFileSync, readdirSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { expect, test } from "vitest";
import { builtSite } from "./serve.ts";

/** From each host's own documentation, for its free plan. A size is in bytes. */
const HOSTS: Record<string, { fileSize?: number; files?: number; totalSize?: number }> = {
  "GitHub Pages": { totalSize: 1e9 },
  Netlify: { fileSize: 10e6, files: 54_000 },
  "Cloudflare Pages": { fileSize: 25 * 2 ** 20, files: 20_000 },
  Vercel: { files: 15_000, totalSize: 100e6 },
  "Azure Static Web Apps": { files: 15_000, totalSize: 250e6 },
};

const site = builtSite();
const files = readdirSync(site, { recursive: true, encoding: "utf8" })
  .map((path) => ({ path: path.replaceAll(sep, "/"), stat: statSync(join(site, path)) }))
  .filter(({ stat }) => stat.isFile())
  .map(({ path, stat }) => ({ path, size: stat.size }));

test.each(Object.entries(HOSTS))("the built site fits %s", (_, limits) => {
  const { fileSize = Infinity, files: count = Infinity, totalSize = Infinity } = limits;
  expect(files.filter(({ size }) => size > fileSize)).toEqual([]);
  expect(files.length).toBeLessThanOrEqual(count);
  expect(files.reduce((sum, { size }) => sum + size, 0)).toBeLessThanOrEqual(totalSize);
});

test("only other hosts' header files have names that GitHub Pages leaves out of a branch", () => {
  const hidden = files.map(({ path }) => path).filter((path) => /(^|\/)[_.#~]|~$/.test(path));
  expect(hidden.toSorted()).toEqual([".htaccess", "_headers"]);
});

test("the header files are as short as Cloudflare Pages and Azure ask", () => {
  const lines = readFileSync(join(site, "_headers"), "utf8").split("\n");
  expect(lines.filter((line) => line.startsWith("/")).length).toBeLessThanOrEqual(100);
  expect(lines.filter((line) => line.length > 2000)).toEqual([]);
  expect(statSync(join(site, "staticwebapp.config.json")).size).toBeLessThanOrEqual(20_000);
});
