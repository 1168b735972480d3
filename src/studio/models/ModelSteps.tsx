import { countOf } from "../../core/errors.ts";
import type { ModelFacts } from "./model-service.ts";

/** What a model does before and after its fitted stages. */
export function ModelSteps({ steps, inputNote, units, decision, costs }: ModelFacts) {
  if (!steps?.length && !inputNote && !units && !decision && !costs) return null;
  return (
    <div className="callout steps-of-model">
      <div className="stack">
        {inputNote && <p>{inputNote}</p>}
        {steps && steps.length > 0 && (
          <details>
            <summary>
              The model takes {countOf(steps.length, "step")} itself, so give it{" "}
              {inputNote ? "rows without them" : "raw rows"}
            </summary>
            <ol>
              {steps.map((text, at) => (
                <li key={at}>{text}</li>
              ))}
            </ol>
          </details>
        )}
        {units && <p>{units}</p>}
        {decision && <p>{decision}</p>}
        {costs && <p>{costs}</p>}
      </div>
    </div>
  );
}
