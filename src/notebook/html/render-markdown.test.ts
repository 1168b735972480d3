import fc from "fast-check";
import { expect, test } from "vitest";
import { findAnchor } from "./anchors.ts";
import { anchorsOf, hasMaths, renderMarkdown } from "./render-markdown.ts";
import { typesetter } from "./typeset.ts";

const { raw } = String;

/** Each formula's TeX, with a ! before one that has a line of its own. */
function formulasIn(source: string): string[] {
  const found: string[] = [];
  renderMarkdown(source, {
    typeset: (tex, isDisplay) => (found.push((isDisplay ? "!" : "") + tex.trim()), ""),
  });
  return found;
}

test.each([
  ["$a_1 * b_2$ and $c*d$", ["a_1 * b_2", "c*d"]],
  ["The $n$th of $ y = mx + b $, $2x$ and $10$.", ["n", "y = mx + b", "2x", "10"]],
  ["The loss $$L = x^2$$ is small", ["!L = x^2"]],
  ["$$a$$ and then text\n\n$$b$$", ["!a", "!b"]],
  ["So:\n$$\na\n- b\n\n+ c\n$$\nand $d$", ["!a\n- b\n\n+ c", "d"]],
  ["So $$\na\n$$\nor $$\nb\n$$", ["!a", "!b"]],
  ["- item\n  $$\n  a\n  $$\n> $$\n> b\n> $$", ["!a", "!b"]],
  [raw`\begin{align}a &= 1 \\ b &= 2\end{align}`, [raw`!\begin{align}a &= 1 \\ b &= 2\end{align}`]],
  [raw`\\(a\\), \(b^2\) and \[c = 1\]`, ["a", "b^2", "!c = 1"]],
  [raw`It costs $5, or $\$x$ for $k$`, [raw`\$x`, "k"]],
  ["| a |\n| - |\n| $x$ |", ["x"]],
])("maths is found in %j", (source, formulas) => {
  expect(formulasIn(source)).toEqual(formulas);
});

test.each([
  "It costs $5 and $10.",
  "From $5-$10, $5/$10 or $1,000.50 to $2M",
  "5$ or 10$, and 5$-10$",
  "$ 5 and $ 10",
  "fare ($) and tip ($)",
  "Over $5 (in US$)",
  "$5 for fare_amount, in $ and cents",
  "$HOME/$USER and $MY_DIR or $PATH",
  "${low} and ${high}",
  "Prices: $, $$ and $$$",
  "$$ never closed",
])("%j stays as it is written", (source) => {
  expect(renderMarkdown(source)).toBe(`<p>${source}</p>\n`);
});

test("code, escapes and citations are no maths", () => {
  for (const source of ["`$x$`", "$5 and `a$b`", "```\n$$x$$\n```", raw`\$x\$`, raw`See \[1\] \(p. 2\)`])
    expect(hasMaths(source), source).toBe(false);
});

test("no sentence of prices has maths", () => {
  const price = fc
    .tuple(fc.constantFrom("$", "US$", "($", "-$", "**$"), fc.nat(9999))
    .map((parts) => parts.join(""));
  const word = fc.constantFrom(
    " and ",
    "-",
    ", ",
    " = ",
    " for tip_amount ",
    ".50 ",
    "k ",
    ") ",
    "\n",
    "** ",
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(price, word)), (parts) => !hasMaths(parts.flat().join(""))),
    { seed: 3 },
  );
});

test("what Jupyter typesets has no error, wrong TeX shows as text, and TeX makes no link or picture", () => {
  const html = (source: string) => renderMarkdown(source, { typeset: typesetter() });
  const jupyter = raw`$\newcommand{\E}{\mathbb{E}}$ $\E[x] \mbox{ if }$ \begin{eqnarray}a &=& b \label{one}\end{eqnarray}`;
  expect(html(jupyter)).not.toMatch(/--danger|eqn-num/);
  expect(html(raw`$\frac{<b>}{$`)).toMatch(/katex-error.*\\frac\{&lt;b&gt;\}/s);
  expect(html(raw`$\href{https://a.example}{x} \includegraphics{a.png}$`)).not.toMatch(/<(a|img)\b/);
});

test("a link finds its heading as Jupyter or GitHub spells it", () => {
  const anchors = anchorsOf(
    `# 1.1 Load the *data*\n# 11 Load the data\n## Größe & Preis (in %)\n## Notes\n## Notes\n<a id="end" class="x"></a>`,
  );
  const placeOf = (href: string) => anchors.indexOf(findAnchor(anchors, href)!);
  const links = [
    "#1.1-Load-the-data",
    "#11-Load-the-data",
    "#gr%C3%B6%C3%9Fe--preis-in-",
    encodeURI("#Größe-&-Preis-(in-%)"),
  ];
  expect([...links, "#notes", "#notes-1", "#end", "#notes-2", "#"].map(placeOf)).toEqual([
    0, 1, 2, 2, 3, 4, 5, -1, -1,
  ]);
});

test("of HTML, only a line break, an anchor and a sized attachment are read", () => {
  const attachments = { "a b.png": { "image/png": "AAAA" } };
  expect(
    renderMarkdown(`a<br>b <img src="attachment:a b.png" width=300 onload="x()">`, { attachments }),
  ).toBe('<p>a<br>\nb <img src="data:image/png;base64,AAAA" alt="" width="300"></p>\n');
  expect(renderMarkdown('<img src="a.png"> <a id="x" onclick="y()"></a> <b>c</b>')).not.toMatch(
    /<(img|a|b|span)\b/,
  );
});

test("a task list has boxes", () => {
  expect(renderMarkdown("- [ ] a\n- [x] b\n\n[x] c")).toMatch(/<li>☐ a.*<li>☑ b.*<p>\[x\] c/s);
});
