import {
  BookOpen,
  Globe,
  Keyboard,
  LayoutDashboard,
  Play,
  Plus,
  Sparkles,
  SunMoon,
  TrendingUp,
  Upload,
} from "lucide-react";
import { lessons } from "../../tutorials/index.ts";
import { openLesson } from "../learn/lessons.ts";
import { createNotebook } from "../notebook/notebook-files.ts";
import { NEW } from "../reports/pin.tsx";
import { SCREENS } from "../shell/screens.ts";
import { navigate, route } from "../shell/routes.ts";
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

const openTable = () => (route.get().screen === "data" ? route.get().path : "");

const SAMPLES = ["notebook", "report", "forecast", "model", "job"] as const;

/** What can be done from any screen. */
export function studioCommands(entries: Entry[], showShortcuts: () => void): CommandGroup[] {
  return [
    {
      heading: "Studio",
      commands: [
        {
          label: "New notebook",
          detail: "Python",
          keywords: "pyspark",
          icon: Plus,
          onSelect: attempt(() => createNotebook()),
        },
        {
          label: "New TypeScript notebook",
          icon: Plus,
          onSelect: attempt(() => createNotebook(undefined, [{ language: "typescript", source: "" }])),
        },
        {
          label: "New report",
          keywords: "dashboard",
          icon: LayoutDashboard,
          onSelect: () => navigate("reports", NEW),
        },
        {
          label: "New forecast",
          keywords: "time series",
          icon: TrendingUp,
          onSelect: () => navigate("automl", `forecast/${openTable()}`),
        },
        {
          label: "Train a model",
          keywords: "new predict",
          icon: Sparkles,
          onSelect: () => navigate("automl", `table/${openTable()}`),
        },
        { label: "Add files", keywords: "import open upload", icon: Upload, onSelect: pickFiles },
        { label: "Add a file from a URL", icon: Globe, onSelect: attempt(() => askForUrl()) },
        { label: "Switch between light and dark theme", icon: SunMoon, onSelect: toggleTheme },
        { label: "Keyboard shortcuts", icon: Keyboard, keys: "?", onSelect: showShortcuts },
      ],
    },
    {
      heading: "Go to",
      commands: SCREENS.map(({ screen, ...rest }) => ({ ...rest, onSelect: () => navigate(screen) })),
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
      heading: "Samples",
      commands: SAMPLES.map((sample) => ({
        label: `Sample ${sample}`,
        detail: "On simulated data",
        keywords: "example demo",
        icon: Play,
        onSelect: attempt(async () => (await import("../home/samples.ts")).openSample(sample)),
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
