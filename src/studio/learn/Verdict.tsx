import "./verdict.css";
import { CircleCheck, Lightbulb, Pencil } from "lucide-react";
import type { VerdictOutput } from "../../core/output.ts";

/** How an answer fared, with a hint and a solution for those who ask. */
export function Verdict({ verdict: { passed, waiting, text, hint, solution } }: { verdict: VerdictOutput }) {
  const [tone, Icon] = passed ? ["success", CircleCheck] : waiting ? ["", Pencil] : ["warning", Lightbulb];
  return (
    <div className={`callout verdict ${tone}`} data-passed={passed}>
      <Icon aria-hidden />
      <div>
        <p>
          {!waiting && <strong>{passed ? "Right. " : "Not yet. "}</strong>}
          <WithCode text={text} />
        </p>
        {!passed && hint && (
          <details>
            <summary>Show a hint</summary>
            <p>
              <WithCode text={hint} />
            </p>
          </details>
        )}
        {solution && (
          <details>
            <summary>Show a solution</summary>
            <pre>{solution}</pre>
          </details>
        )}
      </div>
    </div>
  );
}

function WithCode({ text }: { text: string }) {
  return text.split(/`([^`]+)`/).map((part, at) => (at % 2 ? <code key={at}>{part}</code> : part));
}
