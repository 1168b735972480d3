import { CircleAlert } from "lucide-react";

export function ErrorCallout({ text, line, detail }: { text: string; line?: number; detail?: string }) {
  // A SQL error ends with its line and a mark under the place, which align only in a fixed-width font.
  const [message, excerpt] = text.split(/\n(.*\n[ \t]*\^)$/);
  return (
    <div className="callout danger" role="alert">
      <CircleAlert aria-hidden />
      <div className="error-text">
        <p>
          {line !== undefined && <strong>Line {line}: </strong>}
          {message}
        </p>
        {excerpt && <pre>{excerpt}</pre>}
        {detail && <pre tabIndex={0}>{detail}</pre>}
      </div>
    </div>
  );
}
