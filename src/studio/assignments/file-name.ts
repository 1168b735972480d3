/** A name that any system takes. */
export const fileNameFor = (title: string, ending = ".ipynb"): string =>
  title
    .replace(/[\p{Cc}/\\:*?"<>|]+/gu, " ")
    .replace(/^[\s._]+/, "")
    .replace(/\s+/g, " ") + ending;
