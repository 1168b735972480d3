import { BookOpen, Globe, Keyboard, Plus, SunMoon, Upload } from "lucide-react";
import { lessons } from "../../tutorials/index.ts";
import { openLesson } from "../learn/lessons.ts";
import { createNotebook } from "../notebook/notebook-files.ts";
import { SCREENS } from "../shell/screens.ts";
import { navigate } from "../shell/routes.ts";
import { toggleTheme } from "../shell/theme.ts";
import { attempt } from "../ui/toasts.tsx";
import { addFiles } from "../workspace/add-files.ts";
import { askForUrl } from "../workspace/add-url.tsx";
import type { Entry } from "../workspace/entries.ts";
import { describeEntry, entryIcon, entryName, screenOf } from "../workspace/EntryRow.tsx";
import { pickedFromInput } from "../workspace/picked-files.ts";
import type { CommandGroup } from "./commands.ts";

function pickFiles(): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.addEventListener("change", () => addFiles(pickedFromInput(input.files ?? [])));
  input.click();
}

/** What can be done from any screen. */
export function studioCommands(entries: Entry[], showShortcuts: () => void): CommandGroup[] {
  return [
    {
      heading: "Studio",
      commands: [
        { label: "New notebook", detail: "Python", icon: Plus, onSelect: attempt(() => createNotebook()) },
        {
          label: "New TypeScript notebook",
          icon: Plus,
          onSelect: attempt(() => createNotebook(undefined, [{ language: "typescript", source: "" }])),
        },
        { label: "Add files", icon: Upload, onSelect: pickFiles },
        { label: "Add a file from a URL", icon: Globe, onSelect: attempt(() => askForUrl()) },
        { label: "Switch between light and dark theme", icon: SunMoon, onSelect: toggleTheme },
        { label: "Keyboard shortcuts", icon: Keyboard, keys: "?", onSelect: showShortcuts },
      ],
    },
    {
      heading: "Go to",
      commands: SCREENS.map(({ screen, label, icon }) => ({ label, icon, onSelect: () => navigate(screen) })),
    },
    {
      heading: "Your work",
      commands: entries.map((entry) => ({
        label: entryName(entry),
        detail: describeEntry(entry),
        icon: entryIcon(entry),
        onSelect: () => navigate(screenOf(entry), entry.path),
      })),
    },
    {
      heading: "Lessons",
      commands: lessons.map((lesson) => ({
        label: lesson.title,
        detail: lesson.topics.join(", "),
        icon: BookOpen,
        onSelect: attempt(() => openLesson(lesson)),
      })),
    },
  ];
}
