import "./markdown.css";
import { type MouseEvent, useMemo } from "react";
import { isAnchorLink } from "../../notebook/html/anchors.ts";
import { hasMaths, renderMarkdown } from "../../notebook/html/render-markdown.ts";
import type { Attachments } from "../../notebook/pictures.ts";
import { useMaths } from "./use-maths.ts";

interface MarkdownProps {
  source: string;
  attachments?: Attachments;
  /** Code made the text, so its links lead nowhere. */
  isOutput?: boolean;
  /** Follows a link such as `#Results`. */
  onAnchor?(href: string): void;
}

export function Markdown({ source, attachments, isOutput, onAnchor }: MarkdownProps) {
  const maths = useMaths(useMemo(() => hasMaths(source), [source]));
  // React writes the HTML again whenever this object is a new one.
  const html = useMemo(
    () => ({ __html: renderMarkdown(source, { attachments, isOutput, typeset: maths?.typesetter() }) }),
    [source, attachments, isOutput, maths],
  );

  function follow(event: MouseEvent): void {
    const href = (event.target as Element).closest("a")?.getAttribute("href");
    if (!href || !isAnchorLink(href)) return;
    // The address's own `#` names the screen.
    event.preventDefault();
    onAnchor?.(href);
  }

  if (source.trim() === "" && !isOutput)
    return <p className="markdown muted">Empty text. Double-click to write.</p>;
  return (
    <div
      className="markdown"
      onClick={html.__html.includes('<a href="#') ? follow : undefined}
      dangerouslySetInnerHTML={html}
    />
  );
}
