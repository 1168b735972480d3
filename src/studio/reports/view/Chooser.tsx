import { Popover } from "radix-ui";
import { type ReactElement, useId, useState } from "react";
import { type Choice, type Choosable, toggled } from "../../../reports/results.ts";
import type { Choosing } from "./shown.ts";

/** A longer list gets a search box. */
const MOST_UNSEARCHED = 12;
const MOST_SHOWN = 200;

interface ChooserProps extends Choosing {
  label: string;
  choosable: Choosable;
  options: readonly Choice[];
  /** The button that opens it. */
  children: ReactElement;
}

/** A list of a field's values, in which each tick narrows the report at once. */
export function Chooser({ children, ...list }: ChooserProps) {
  return (
    <Popover.Root>
      <Popover.Trigger asChild>{children}</Popover.Trigger>
      <Popover.Portal>
        <Popover.Content
          className="menu report-chooser"
          aria-label={list.label}
          align="start"
          sideOffset={6}
          collisionPadding={12}
        >
          <Choices {...list} />
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}

function Choices({ label, choosable, options, selection, onSelect }: Omit<ChooserProps, "children">) {
  const [search, setSearch] = useState("");
  const name = useId();
  const chosen = new Set(selection[choosable.field]);
  const words = search.trim().toLowerCase();
  const found = options.filter((option) => option.label.toLowerCase().includes(words));
  const shown = found.filter(({ value }, at) => at < MOST_SHOWN || chosen.has(value));
  const item = (text: string, checked: boolean, onChange: () => void, key?: string) => (
    <label key={key}>
      <input type={choosable.multiple ? "checkbox" : "radio"} {...{ name, checked, onChange }} />
      <span className="truncate" title={text}>
        {text}
      </span>
    </label>
  );
  return (
    <>
      {options.length > MOST_UNSEARCHED && (
        <input
          type="search"
          aria-label={`Search: ${label}`}
          placeholder="Search"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
        />
      )}
      <div>
        {item("All", chosen.size === 0, () => onSelect({ ...selection, [choosable.field]: [] }))}
        {shown.map(({ value, label: text }) =>
          item(
            text,
            chosen.has(value),
            () => onSelect(toggled(selection, choosable, value)),
            JSON.stringify(value),
          ),
        )}
      </div>
      {found.length === 0 && words !== "" && <small>Nothing matches.</small>}
      {shown.length < found.length && (
        <small>Search to find the other {(found.length - shown.length).toLocaleString("en-US")}.</small>
      )}
    </>
  );
}
