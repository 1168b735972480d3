import { Workflow } from "lucide-react";
import { lazy, Suspense, useState } from "react";
import type { Tables } from "../tables/tables.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import type { PlanSubject } from "./plan-service.ts";

const PlanDialog = lazy(() => import("./PlanDialog.tsx"));

interface PlanButtonProps {
  tables: Tables;
  /** Undefined once the runtime that had the plan is gone. */
  subject: PlanSubject | undefined;
  /** With a name, it is a small button in a list. */
  name?: string;
}

export function PlanButton({ tables, subject, name }: PlanButtonProps) {
  const [shown, show] = useState<PlanSubject>();
  return (
    <>
      {name === undefined ? (
        <Button look="quiet" icon={Workflow} disabled={!subject} onClick={() => show(subject)}>
          Plan
        </Button>
      ) : (
        <IconButton icon={Workflow} label={`Show the plan of ${name}`} onClick={() => show(subject)} />
      )}
      <Suspense>
        {shown && <PlanDialog tables={tables} subject={shown} name={name} onClose={() => show(undefined)} />}
      </Suspense>
    </>
  );
}
