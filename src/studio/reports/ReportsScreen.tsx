import { lazy } from "react";
import { NEW } from "./pin.tsx";
import { ReportList } from "./ReportList.tsx";

const ReportScreen = lazy(() => import("./editor/ReportScreen.tsx"));

export default function ReportsScreen({ path }: { path: string }) {
  return path && path !== NEW ? <ReportScreen path={path} /> : <ReportList isAsking={path === NEW} />;
}
