import {
  Boxes,
  Braces,
  Database,
  FlaskConical,
  GraduationCap,
  HardDrive,
  House,
  LayoutDashboard,
  NotebookText,
  Sparkles,
} from "lucide-react";

/** `keywords` are other words that the palette finds a screen by. */
export const SCREENS = [
  { screen: "home", label: "Home", icon: House, keywords: "start recent" },
  { screen: "data", label: "Data", icon: Database, keywords: "files tables spreadsheets excel csv" },
  { screen: "notebooks", label: "Notebooks", icon: NotebookText, keywords: "python pyspark sql jupyter" },
  { screen: "reports", label: "Reports", icon: LayoutDashboard, keywords: "dashboards" },
  { screen: "automl", label: "AutoML", icon: Sparkles, keywords: "predictions forecasts" },
  { screen: "experiments", label: "Experiments", icon: FlaskConical, keywords: "runs tracking" },
  { screen: "models", label: "Models", icon: Boxes, keywords: "registry scoring" },
  { screen: "learn", label: "Learn", icon: GraduationCap, keywords: "course lessons tutorials" },
  { screen: "reference", label: "Reference", icon: Braces, keywords: "help docs api" },
  { screen: "storage", label: "Storage", icon: HardDrive, keywords: "backup bin trash workspace" },
] as const;
