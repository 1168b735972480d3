import { CircleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { Fix } from "../../../recipe/column-types.ts";
import type { Step } from "../../../recipe/steps.ts";
import { Button } from "../../ui/Button.tsx";

interface StepFailureProps {
  fixes: Fix[];
  onFix(steps: Step[]): void;
  /** The failure's message. */
  children: ReactNode;
}

/** A step or a filter that failed, with buttons for its fixes. */
export function StepFailure({ fixes, onFix, children }: StepFailureProps) {
  return (
    <div className="callout danger job-failure" role="alert">
      <CircleAlert aria-hidden />
      <p>{children}</p>
      {fixes.map(({ label, steps }) => (
        <Button key={label} onClick={() => onFix(steps)}>
          {label}
        </Button>
      ))}
    </div>
  );
}
