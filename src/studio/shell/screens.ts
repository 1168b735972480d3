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

export const SCREENS = [
  { screen: "home", label: "Home", icon: House },
  { screen: "data", label: "Data", icon: Database },
  { screen: "notebooks", label: "Notebooks", icon: NotebookText },
  { screen: "reports", label: "Reports", icon: LayoutDashboard },
  { screen: "automl", label: "AutoML", icon: Sparkles },
  { screen: "experiments", label: "Experiments", icon: FlaskConical },
  { screen: "models", label: "Models", icon: Boxes },
  { screen: "learn", label: "Learn", icon: GraduationCap },
  { screen: "reference", label: "Reference", icon: Braces },
  { screen: "storage", label: "Storage", icon: HardDrive },
] as const;
