import "./fields.css";
import { type ComponentProps, type ReactNode, useId } from "react";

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

/** Any number of the options, in the order in which they were chosen. */
export function Checks({ label, options, chosen, onChange }: ChecksProps) {
  return (
    <fieldset className="field checks">
      <legend>{label}</legend>
      <div>
        {[...new Set([...options, ...chosen])].map((option) => (
          <Check
            key={option}
            label={option}
            checked={chosen.includes(option)}
            onChange={(checked) =>
              onChange(checked ? [...chosen, option] : chosen.filter((other) => other !== option))
            }
          />
        ))}
      </div>
    </fieldset>
  );
}
