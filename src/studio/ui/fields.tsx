import "./fields.css";
import { type ComponentProps, type ReactNode, useId, useState } from "react";

/** A value and its label, or a value that is its own label. */
export type Option<Value extends string = string> = Value | readonly [Value, string];

export function optionsOf<Labels extends object>(labels: Labels): Option<keyof Labels & string>[] {
  return Object.entries(labels) as [keyof Labels & string, string][];
}

interface FieldProps {
  label: string;
  hint?: ReactNode;
  children(id: string): ReactNode;
}

function Field({ label, hint, children }: FieldProps) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children(id)}
      {hint && <small>{hint}</small>}
    </div>
  );
}

interface SelectProps<Value extends string> {
  label: string;
  value: Value | undefined;
  options: readonly Option<Value>[];
  /** The label of the choice of nothing, whose value is `""`. */
  empty?: string;
  required?: boolean;
  onChange(value: Value): void;
}

export function Select<Value extends string>({
  label,
  value,
  options,
  empty,
  required,
  onChange,
}: SelectProps<Value>) {
  const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
  const isListed = pairs.some(([known]) => known === value) || (!value && empty !== undefined);
  return (
    <Field label={label}>
      {(id) => (
        <select
          id={id}
          required={required}
          value={value ?? ""}
          onChange={(event) => onChange(event.target.value as Value)}
        >
          {empty !== undefined && <option value="">{empty}</option>}
          {!isListed && (
            <option value={value ?? ""} disabled>
              {value || "Choose…"}
            </option>
          )}
          {pairs.map(([known, text], at) => (
            <option key={at} value={known}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface InputProps extends Omit<ComponentProps<"input">, "onChange"> {
  label: string;
  hint?: ReactNode;
  onChange?(value: string): void;
}

export function Input({ label, hint, onChange, ...rest }: InputProps) {
  return (
    <Field label={label} hint={hint}>
      {(id) => (
        <input
          id={id}
          autoComplete="off"
          spellCheck={false}
          onChange={(event) => onChange?.(event.target.value)}
          {...rest}
        />
      )}
    </Field>
  );
}

interface CheckProps {
  label: string;
  checked: boolean;
  onChange(checked: boolean): void;
}

export function Check({ label, checked, onChange }: CheckProps) {
  return (
    <label className="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.target.checked)} />
      <span className="truncate">{label}</span>
    </label>
  );
}

interface ChecksProps {
  label: string;
  options: readonly string[];
  chosen: readonly string[];
  onChange(chosen: string[]): void;
}

/** A longer list gets a search box, and shows no more than this at once. */
const MOST_CHECKS = 200;

/** Any number of the options, in the order in which they were chosen. */
export function Checks({ label, options, chosen, onChange }: ChecksProps) {
  const [search, setSearch] = useState("");
  const [all, ticked] = [[...new Set([...options, ...chosen])], new Set(chosen)];
  const isLong = all.length > MOST_CHECKS;
  const found = isLong
    ? all.filter((option) => option.toLowerCase().includes(search.trim().toLowerCase()))
    : all;
  const shown = found.filter((option, at) => at < MOST_CHECKS || ticked.has(option));
  return (
    <fieldset className="field checks">
      <legend>{label}</legend>
      {isLong && (
        <input
          type="search"
          aria-label={`Search: ${label}`}
          placeholder="Search"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
          onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
        />
      )}
      <div>
        {shown.map((option) => (
          <Check
            key={option}
            label={option}
            checked={ticked.has(option)}
            onChange={(checked) =>
              onChange(checked ? [...chosen, option] : chosen.filter((other) => other !== option))
            }
          />
        ))}
      </div>
      {isLong && (
        <small>
          Showing {shown.length.toLocaleString("en-US")} of {all.length.toLocaleString("en-US")}, with{" "}
          {chosen.length.toLocaleString("en-US")} chosen.
        </small>
      )}
    </fieldset>
  );
}
