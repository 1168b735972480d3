/** The hidden file beside a file or folder that holds its recipe. */
export function recipePath(path: string): string {
  return path.replace(/([^/]*)$/, ".$1.recipe.json");
}
