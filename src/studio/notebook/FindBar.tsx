import { CaseSensitive, ChevronDown, ChevronUp, Regex, WholeWord, X } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import { type Match, patternOf } from "../../notebook/find.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import { useStore } from "../ui/store.ts";
import { toast } from "../ui/toasts.tsx";
import { isSameMatch } from "./finder.ts";
import type { NotebookSession } from "./notebook-session.ts";

const SWITCHES = [
  { key: "matchesCase", label: "Match case", icon: CaseSensitive },
  { key: "isWholeWord", label: "Whole words", icon: WholeWord },
  { key: "isRegex", label: "Regular expression", icon: Regex },
] as const;

const FIELD = { autoComplete: "off", autoCapitalize: "off", spellCheck: false };

const matchCount = (count: number) => `${count.toLocaleString("en-US")} ${count === 1 ? "match" : "matches"}`;

export function FindBar({ session, matches }: { session: NotebookSession; matches: Match[] }) {
  const { finder } = session;
  const { query, opened, shown } = useStore(finder.state);
  const [replacement, setReplacement] = useState("");
  const sought = useRef<HTMLInputElement>(null);
  useEffect(() => {
    sought.current!.focus();
    sought.current!.select();
  }, [opened]);
  const isInvalid = query.text !== "" && !patternOf(query);
  const position = matches.findIndex((match) => isSameMatch(match, shown)) + 1;
  const count = position > 0 ? `${position} of ${matches.length}` : matchCount(matches.length);
  const disabled = matches.length === 0;

  function replaceAll(): void {
    toast({
      text: `Replaced ${matchCount(finder.replaceAll(replacement))}. "Undo cell change" takes it back.`,
    });
    sought.current!.focus();
  }

  return (
    <div className="find-bar" role="search" onKeyDown={({ key }) => key === "Escape" && finder.close()}>
      <div className="field">
        <input
          ref={sought}
          className="sought"
          aria-label="Find"
          placeholder="Find in all cells"
          aria-invalid={isInvalid}
          value={query.text}
          onChange={(event) => finder.search({ text: event.target.value })}
          onKeyDown={({ key, shiftKey }) => key === "Enter" && finder.step(shiftKey ? -1 : 1)}
          {...FIELD}
        />
        {SWITCHES.map(({ key, ...look }) => (
          <IconButton
            key={key}
            {...look}
            aria-pressed={query[key] === true}
            onClick={() => finder.search({ [key]: !query[key] })}
          />
        ))}
      </div>
      <div className="steps">
        <span role="status" className={isInvalid ? "problem" : "muted"}>
          {isInvalid ? "Not a valid pattern" : query.text && count}
        </span>
        <IconButton
          icon={ChevronUp}
          label="Previous match"
          keys="Shift+Enter"
          disabled={disabled}
          data-repeats
          onClick={() => finder.step(-1)}
        />
        <IconButton
          icon={ChevronDown}
          label="Next match"
          keys="Enter"
          disabled={disabled}
          data-repeats
          onClick={() => finder.step(1)}
        />
      </div>
      <div className="field">
        <input
          aria-label="Replace with"
          placeholder="Replace with"
          value={replacement}
          onChange={(event) => setReplacement(event.target.value)}
          onKeyDown={({ key }) => key === "Enter" && finder.replace(replacement)}
          {...FIELD}
        />
        <Button disabled={disabled} data-repeats onClick={() => finder.replace(replacement)}>
          Replace
        </Button>
        <Button disabled={disabled} onClick={replaceAll}>
          Replace all
        </Button>
      </div>
      <IconButton icon={X} label="Close the search" keys="Esc" onClick={() => finder.close()} />
    </div>
  );
}
