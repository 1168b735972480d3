import { useId, useState } from "react";
import { MEASURES, type Share, SHARE_TESTS } from "../../charts/builder/settings.ts";
import { NUMBER_STYLES, type NumberFormat } from "../../charts/numbers.ts";
import type { TableColumn } from "../../core/output.ts";
import { kindOfName } from "../../profile/kinds.ts";
import { Input, type Option, optionsOf, Select } from "../ui/fields.tsx";

const CURRENCIES = "USD EUR GBP JPY CNY INR CAD AUD CHF BRL MXN KRW SEK NOK DKK PLN ZAR".split(" ");
const DECIMALS = ["0", "1", "2", "3", "4", "6"];

interface EntryProps<T> {
  label: string;
  value: T | undefined;
  placeholder?: string;
  onChange(value: T | undefined): void;
}

interface TextEntryProps extends EntryProps<string> {
  suggestions?: readonly string[];
  /** Why this text cannot be taken, if it cannot. */
  problemWith?(text: string): string | false;
}

/** Takes its text on Enter or when it is left, since each change computes the chart again. */
export function TextEntry({
  label,
  value = "",
  placeholder,
  suggestions,
  problemWith,
  onChange,
}: TextEntryProps) {
  const [draft, setDraft] = useState<{ of: string; text: string; problem?: string | false }>();
  const list = useId();
  const { text, problem } = draft?.of === value ? draft : { text: value, problem: undefined };
  const take = () => {
    const found = text !== "" && problemWith?.(text);
    setDraft(found ? { of: value, text, problem: found } : undefined);
    if (!found && text !== value) onChange(text || undefined);
  };
  return (
    <>
      <Input
        label={label}
        value={text}
        placeholder={placeholder}
        list={suggestions && list}
        hint={problem && <span role="alert">{problem}</span>}
        aria-invalid={Boolean(problem)}
        onChange={(typed) => setDraft({ of: value, text: typed })}
        onBlur={take}
        onKeyDown={(event) => event.key === "Enter" && (event.preventDefault(), take())}
      />
      {suggestions && (
        <datalist id={list}>
          {suggestions.map((suggestion) => (
            <option key={suggestion} value={suggestion} />
          ))}
        </datalist>
      )}
    </>
  );
}

/** Reads "1,500", "2.5" and "40%". */
function numberIn(text: string): number {
  const digits = text.trim().replace(/,(?=\d{3}(\D|$))/g, "");
  return digits.endsWith("%") ? Number(`${digits.slice(0, -1).trim()}e-2`) : Number(digits || NaN);
}

interface NumberEntryProps extends EntryProps<number> {
  /** A share is typed and shown as a percentage, with or without its sign. */
  isShare?: boolean;
  problemWith?(value: number): string | false;
}

export function NumberEntry({
  value,
  isShare,
  problemWith,
  onChange,
  placeholder = "Automatic",
  ...rest
}: NumberEntryProps) {
  const read = (text: string) => numberIn(isShare ? text.replace(/%?\s*$/, "%") : text);
  return (
    <TextEntry
      {...rest}
      placeholder={placeholder}
      value={value === undefined ? "" : isShare ? `${Number((100 * value).toPrecision(12))}%` : String(value)}
      problemWith={(text) =>
        Number.isFinite(read(text)) ? (problemWith?.(read(text)) ?? false) : "Type a number, such as 2.5."
      }
      onChange={(text) => onChange(text === undefined ? undefined : read(text))}
    />
  );
}

export function aggregatesFor({ type }: Pick<TableColumn, "type">): Option<keyof typeof MEASURES>[] {
  const { distinct, share } = MEASURES;
  return optionsOf(kindOfName(type) === "number" ? MEASURES : { distinct, share });
}

interface ShareFieldsProps {
  column: Pick<TableColumn, "type">;
  /** Some of the column's values, to suggest. */
  values: readonly string[];
  share: Share;
  onChange(share: Share): void;
}

export function ShareFields({ column, values, share, onChange }: ShareFieldsProps) {
  const { is, isNot, missing } = SHARE_TESTS;
  const isOrdered = ["number", "time"].includes(kindOfName(column.type));
  return (
    <>
      <Select<Share["test"]>
        label="That is"
        value={share.test}
        options={optionsOf(isOrdered ? SHARE_TESTS : { is, isNot, missing })}
        onChange={(test) => onChange({ ...share, test })}
      />
      {share.test !== "missing" && (
        <TextEntry
          label="Value"
          value={share.value}
          suggestions={values.slice(0, 30)}
          onChange={(value) => onChange({ ...share, value })}
        />
      )}
    </>
  );
}

interface FormatFieldsProps {
  format: NumberFormat | undefined;
  /** Starts each label, where there are two formats. */
  of?: string;
  onChange(format: NumberFormat | undefined): void;
}

export function FormatFields({ format = {}, of, onChange }: FormatFieldsProps) {
  const { style, decimals, currency } = format;
  const named = (label: string) => (of ? `${of} ${label.toLowerCase()}` : label);
  const set = (change: NumberFormat) => {
    const given = Object.entries({ ...format, ...change }).filter(([, value]) => value !== undefined);
    onChange(given.length > 0 ? Object.fromEntries(given) : undefined);
  };
  const takesCurrency = (own: typeof style) => own === "currency" || own === "compact";
  return (
    <>
      <Select
        label={named("Format")}
        value={style}
        empty="Automatic"
        options={optionsOf(NUMBER_STYLES)}
        onChange={(chosen) =>
          set({ style: chosen || undefined, currency: takesCurrency(chosen) ? currency : undefined })
        }
      />
      <Select
        label={named("Decimals")}
        value={decimals?.toString()}
        empty="Automatic"
        options={DECIMALS}
        onChange={(chosen) => set({ decimals: chosen ? Number(chosen) : undefined })}
      />
      {takesCurrency(style) && (
        <Select
          label={named("Currency")}
          value={style === "currency" ? (currency ?? "USD") : currency}
          empty={style === "compact" ? "None" : undefined}
          options={CURRENCIES}
          onChange={(chosen) => set({ currency: chosen || undefined })}
        />
      )}
    </>
  );
}
