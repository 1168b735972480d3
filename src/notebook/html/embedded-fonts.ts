/** KaTeX's fonts as `data:` addresses, for a page that loads nothing. */
export const EMBEDDED_FONTS = import.meta.glob<string>("../../../node_modules/katex/dist/fonts/*.woff2", {
  query: "?inline",
  import: "default",
  eager: true,
  exhaustive: true,
});
