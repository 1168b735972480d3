/** Each file's text, by its path in `python/`. */
export async function functionFiles(): Promise<Record<string, string>> {
  return {};
}
