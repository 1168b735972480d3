/** Each file's text, by its path in `python/`. */
export async function stageFiles(): Promise<Record<string, string>> {
  return {};
}
