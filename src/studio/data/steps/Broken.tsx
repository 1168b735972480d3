import { CircleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { Mend } from "../../../recipe/made-for.ts";
import type { Step } from "../../../recipe/steps.ts";
import { Button } from "../../ui/Button.tsx";

interface BrokenProps {
  mends: Mend[];
  onMend(steps: Step[]): void;
  /** What broke. */
  children: ReactNode;
}

/** A step or a filter that cannot be taken, with the ways to mend it. */
export function Broken({ mends, onMend, children }: BrokenProps) {
  return (
    <div className="callout danger job-failure" role="alert">
      <CircleAlert aria-hidden />
      <p>{children}</p>
      {mends.map(({ label, steps }) => (
        <Button key={label} onClick={() => onMend(steps)}>
          {label}
        </Button>
      ))}
    </div>
  );
}
