import { mathsStyle } from "../../notebook/html/typeset.ts";

export { typesetter } from "../../notebook/html/typeset.ts";

const FONTS = import.meta.glob<string>("../../../node_modules/katex/dist/fonts/*.woff2", {
  query: "?url",
  import: "default",
  eager: true,
  exhaustive: true,
});

// It goes first, so that the studio's own rules win.
document.head.prepend(Object.assign(document.createElement("style"), { textContent: mathsStyle(FONTS) }));
