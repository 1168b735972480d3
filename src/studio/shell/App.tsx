import { Compass } from "lucide-react";
import { Suspense, lazy, useEffect } from "react";
import { Overlays } from "../commands/overlays.tsx";
import { HomeScreen } from "../home/HomeScreen.tsx";
import { LearnScreen } from "../learn/LearnScreen.tsx";
import { NotebooksScreen } from "../notebooks/NotebooksScreen.tsx";
import { LoadingScreen, NetworkNotice } from "../offline/NeedsNetwork.tsx";
import { Button } from "../ui/Button.tsx";
import { Dialogs } from "../ui/dialogs.tsx";
import { Empty, ErrorBoundary, Failure } from "../ui/states.tsx";
import { useStore } from "../ui/store.ts";
import { Toasts } from "../ui/toasts.tsx";
import { DropOverlay } from "../workspace/DropOverlay.tsx";
import { UploadProgress } from "../workspace/UploadProgress.tsx";
import { followMoves } from "./follow-moves.ts";
import { Rail } from "./Rail.tsx";
import { navigate, type Route, route } from "./routes.ts";
import { StatusBar } from "./StatusBar.tsx";
import { titleOf } from "./title.ts";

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
  useEffect(() => void (document.title = titleOf(current)), [current]);
  useEffect(followMoves, []);

  return (
    <div className="app">
      <Rail />
      <main tabIndex={-1}>
        <ErrorBoundary key={current.screen} fallback={screenFailure}>
          <Suspense fallback={<LoadingScreen />}>
            <CurrentScreen {...current} />
          </Suspense>
        </ErrorBoundary>
      </main>
      <StatusBar />
      <DropOverlay />
      <div className="corner">
        <NetworkNotice />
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
  return (
    <Empty icon={Compass} title="There is no such screen" text="The address may be mistyped.">
      <Button onClick={() => navigate("home")}>Go to Home</Button>
    </Empty>
  );
}

function screenFailure(message: string) {
  return (
    <Failure title="This screen could not be shown" text={message}>
      <Button onClick={() => location.reload()}>Reload</Button>
    </Failure>
  );
}
