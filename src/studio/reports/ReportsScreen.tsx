import { lazy } from "react";
import { ReportList } from "./ReportList.tsx";

const ReportScreen = lazy(() => import("./editor/ReportScreen.tsx"));

export default function ReportsScreen({ path }: { path: string }) {
  return path ? <ReportScreen path={path} /> : <ReportList />;
}
