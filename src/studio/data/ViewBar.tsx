import { ArrowDownUp, Funnel, Search } from "lucide-react";
import { Tabs } from "radix-ui";
import { useEffect, useState } from "react";
import { type Condition, describeCondition } from "../../recipe/conditions.ts";
import { describeStep } from "../../recipe/steps.ts";
import { Button } from "../ui/Button.tsx";
import { Chip } from "./Chip.tsx";
import { TABS, UNFILTERED, type View, viewSteps } from "./view.ts";

const TYPING_MILLISECONDS = 250;

interface ViewBarProps {
  view: View;
  warnings: number;
  onChange(change: Partial<View>): void;
  /** Opens a filter's form. With no filter, it is a new one. */
  onFilter(filter?: Condition): void;
  onKeep(): void;
}

/** The tabs, and the search, filters and sort that apply to all of them. */
export function ViewBar({ view, warnings, onChange, onFilter, onKeep }: ViewBarProps) {
  const { filters, sort } = view;
  return (
    <>
      <div className="view-bar">
        <Tabs.List aria-label="Views">
          {Object.entries(TABS).map(([tab, label]) => (
            <Tabs.Trigger key={tab} value={tab}>
              {label}
              {tab === "columns" && warnings > 0 && (
                <span className="badge" title="Warnings">
                  {warnings}
                </span>
              )}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
        <div className="tools">
          <SearchBox text={view.search} onSearch={(search) => onChange({ search })} />
          <Button look="quiet" icon={Funnel} onClick={() => onFilter()}>
            Filter
          </Button>
        </div>
      </div>
      {viewSteps(view).length > 0 && (
        <div className="narrowing">
          <ul className="chips" aria-label="Filters">
            {filters.map((filter, at) => (
              <Chip
                key={at}
                icon={Funnel}
                text={describeCondition(filter)}
                onEdit={() => onFilter(filter)}
                onRemove={() => onChange({ filters: filters.toSpliced(at, 1) })}
              />
            ))}
            {view.search && (
              <Chip icon={Search} text={view.search} onRemove={() => onChange({ search: "" })} />
            )}
            {sort && (
              <Chip
                icon={ArrowDownUp}
                text={describeStep(sort)}
                onEdit={() => onChange({ sort: { ...sort, descending: !sort.descending } })}
                onRemove={() => onChange({ sort: undefined })}
              />
            )}
          </ul>
          <Button look="quiet" onClick={onKeep}>
            Keep as steps
          </Button>
          <Button look="quiet" onClick={() => onChange(UNFILTERED)}>
            Clear
          </Button>
        </div>
      )}
    </>
  );
}

function SearchBox({ text, onSearch }: { text: string; onSearch(text: string): void }) {
  const [typed, setTyped] = useState<string>();
  useEffect(() => {
    if (typed === undefined) return undefined;
    const timer = setTimeout(() => {
      onSearch(typed);
      setTyped(undefined);
    }, TYPING_MILLISECONDS);
    return () => clearTimeout(timer);
    // oxlint-disable-next-line react-hooks/exhaustive-deps -- only a key starts the wait again
  }, [typed]);
  return (
    <label className="row-search">
      <Search aria-hidden />
      <input
        type="search"
        aria-label="Search rows"
        placeholder="Search"
        value={typed ?? text}
        onChange={(event) => setTyped(event.target.value)}
      />
    </label>
  );
}
