import { TrendingUpDown } from "lucide-react";
import { Empty } from "../../ui/states.tsx";
import { filterSteps } from "../view.ts";
import { Answer, type AskingProps } from "./Answer.tsx";
import { ChangeFields } from "./ChangeFields.tsx";
import { changeFor, isComplete } from "./question.ts";

export function ChangeTab({ path, columns, view, finding, onChange }: AskingProps) {
  const question = changeFor(view.change, columns);
  const pinned = {
    live: { kind: "change" as const, table: path, question },
    isFiltered: filterSteps(view).length > 0,
  };
  return (
    <div className="groups-tab" aria-busy={finding.busy}>
      <ChangeFields
        columns={columns}
        question={question}
        known={finding.value?.change}
        onChange={(change) => onChange({ change })}
      />
      {isComplete(question) ? (
        <Answer path={path} finding={finding} label="Looking for causes" pinned={pinned} />
      ) : (
        <Empty
          icon={TrendingUpDown}
          title="Why did it change?"
          text="Choose a measure, and under Compare a column of times or of groups."
        />
      )}
    </div>
  );
}
