import { Compass } from "lucide-react";
import { Suspense, lazy, useEffect } from "react";
import { Overlays } from "../commands/overlays.tsx";
import { followSourceMoves } from "../data/source/follow-moves.ts";
import { HomeScreen } from "../home/HomeScreen.tsx";
import { LearnScreen } from "../learn/LearnScreen.tsx";
import { NotebooksScreen } from "../notebooks/NotebooksScreen.tsx";
import { followMoves } from "../reports/follow-moves.ts";
import { Button } from "../ui/Button.tsx";
import { Dialogs } from "../ui/dialogs.tsx";
import { Empty, ErrorBoundary, Failure, Loading } from "../ui/states.tsx";
import { useStore } from "../ui/store.ts";
import { Toasts } from "../ui/toasts.tsx";
import { DropOverlay } from "../workspace/DropOverlay.tsx";
import { UploadProgress } from "../workspace/UploadProgress.tsx";
import { Rail } from "./Rail.tsx";
import { type Route, route } from "./routes.ts";
import { SCREENS } from "./screens.ts";
import { StatusBar } from "./StatusBar.tsx";

const DataScreen = lazy(() => import("../data/DataScreen.tsx"));
const NotebookScreen = lazy(() => import("../notebook/NotebookScreen.tsx"));
const ReportsScreen = lazy(() => import("../reports/ReportsScreen.tsx"));
const SharedScreen = lazy(() => import("../share/SharedScreen.tsx"));
const StorageScreen = lazy(() => import("../storage/StorageScreen.tsx"));
const AutoMLScreen = lazy(() => import("../automl/AutoMLScreen.tsx"));
const ExperimentsScreen = lazy(() => import("../experiments/ExperimentsScreen.tsx"));
const ModelsScreen = lazy(() => import("../models/ModelsScreen.tsx"));
const ReferenceScreen = lazy(() => import("../reference/ReferenceScreen.tsx"));

export function App() {
  const current = useStore(route);
  useEffect(() => {
    const file = ["data", "notebooks", "reference"].includes(current.screen) && current.path;
    const name =
      current.screen === "shared"
        ? "Shared notebook"
        : file || SCREENS.slice(1).find(({ screen }) => screen === current.screen)?.label;
    document.title = name ? `${name} · Kindling` : "Kindling";
  }, [current]);
  useEffect(followMoves, []);
  useEffect(followSourceMoves, []);

  return (
    <div className="app">
      <Rail />
      <main tabIndex={-1}>
        <ErrorBoundary key={current.screen} fallback={screenFailure}>
          <Suspense fallback={<Loading text="Loading…" />}>
            <CurrentScreen {...current} />
          </Suspense>
        </ErrorBoundary>
      </main>
      <StatusBar />
      <DropOverlay />
      <div className="corner">
        <UploadProgress />
        <Toasts />
      </div>
      <Overlays />
      <Dialogs />
    </div>
  );
}

function CurrentScreen({ screen, path }: Route) {
  if (screen === "home") return <HomeScreen />;
  if (screen === "data") return <DataScreen path={path} />;
  if (screen === "notebooks") return path ? <NotebookScreen path={path} /> : <NotebooksScreen />;
  if (screen === "reports") return <ReportsScreen path={path} />;
  if (screen === "automl") return <AutoMLScreen path={path} />;
  if (screen === "experiments") return <ExperimentsScreen path={path} />;
  if (screen === "models") return <ModelsScreen path={path} />;
  if (screen === "learn") return <LearnScreen />;
  if (screen === "reference") return <ReferenceScreen name={path} />;
  if (screen === "storage") return <StorageScreen />;
  if (screen === "shared") return <SharedScreen packed={path} />;
  return <Empty icon={Compass} title="There is no such screen" text="Choose one on the left." />;
}

function screenFailure(message: string) {
  return (
    <Failure title="This screen could not be shown" text={message}>
      <Button onClick={() => location.reload()}>Reload</Button>
    </Failure>
  );
}
