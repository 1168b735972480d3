/** Far more than any document needs, and far less than fills the stack when one is copied or written. */
export const MOST_JSON_LEVELS = 500;

/** `JSON.parse` takes any depth, but little else does. */
export function isTooDeep(json: unknown, levels = MOST_JSON_LEVELS): boolean {
  if (typeof json !== "object" || json === null) return false;
  return levels === 0 || Object.values(json).some((part) => isTooDeep(part, levels - 1));
}
