import "./commands.css";
import { Command as List } from "cmdk";
import { Search } from "lucide-react";
import { useState } from "react";
import { NOTEBOOK_LANGUAGES } from "../../core/code-text.ts";
import { referenceCommands } from "../reference/commands.ts";
import { bestMatches } from "../ui/best-matches.ts";
import { Keys } from "../ui/Keys.tsx";
import { useStore } from "../ui/store.ts";
import { useLoaded } from "../ui/use-loaded.ts";
import { useModal } from "../ui/use-modal.ts";
import { entriesOf } from "../workspace/entries.ts";
import { workspaceFiles } from "../workspace/workspace.ts";
import { type Command, type CommandGroup, screenCommands } from "./commands.ts";
import { studioCommands } from "./studio-commands.ts";

const MOST_IN_GROUP = 10;

/** The groups that have a match, the one with the best match first. */
function matching(query: string, groups: CommandGroup[]): CommandGroup[] {
  const all = groups.flatMap(({ heading, commands }) => commands.map((command) => ({ heading, command })));
  const found = new Map<string, Command[]>();
  for (const { heading, command } of bestMatches(query, all, (at) => [
    at.command.label,
    [at.command.detail, at.command.keywords].join(" "),
  ])) {
    const commands = found.get(heading) ?? [];
    if (!command.disabled && commands.length < MOST_IN_GROUP) found.set(heading, [...commands, command]);
  }
  return Array.from(found, ([heading, commands]) => ({ heading, commands }));
}

export function Palette({ onClose, showShortcuts }: { onClose(): void; showShortcuts(): void }) {
  const dialog = useModal();
  const [query, setQuery] = useState("");
  const ofScreen = useStore(screenCommands);
  const { value: files = [] } = useStore(workspaceFiles);
  const { value: references = [] } = useLoaded(
    () => Promise.all(NOTEBOOK_LANGUAGES.map(referenceCommands)),
    [],
  );
  const groups = matching(query, [
    ...(ofScreen ? [ofScreen] : []),
    ...studioCommands(entriesOf(files), showShortcuts),
    ...(query.trim() ? references : []),
  ]);

  function run(command: Command): void {
    // Closing restores the focus, so close before running a command that moves it.
    dialog.current?.close();
    command.onSelect();
  }

  return (
    <dialog
      ref={dialog}
      className="dialog palette"
      aria-label="Commands"
      onClose={onClose}
      onClick={({ target, currentTarget }) => target === currentTarget && currentTarget.close()}
    >
      <List label="Search commands, files and the reference" shouldFilter={false} vimBindings={false} loop>
        <div className="query">
          <Search aria-hidden />
          <List.Input
            data-first
            placeholder="Search commands, files and the reference"
            value={query}
            onValueChange={setQuery}
          />
          <Keys keys="Esc" />
        </div>
        <List.List label="Commands" hidden={groups.length === 0}>
          {groups.map(({ heading, commands }) => (
            <List.Group key={heading} heading={heading}>
              {commands.map((command) => (
                <List.Item
                  key={command.label + command.detail}
                  value={`${heading} ${command.label} ${command.detail}`}
                  onSelect={() => run(command)}
                >
                  <command.icon aria-hidden />
                  <span className="truncate">{command.label}</span>
                  <span className="muted truncate">{command.detail}</span>
                  {command.keys && <Keys keys={command.keys} />}
                </List.Item>
              ))}
            </List.Group>
          ))}
        </List.List>
        <p role="status">{groups.length === 0 && `Nothing matches "${query}".`}</p>
      </List>
    </dialog>
  );
}
