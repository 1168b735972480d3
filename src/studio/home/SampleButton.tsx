import { Play } from "lucide-react";
import { useEffect, useState } from "react";
import { isStopped } from "../../core/errors.ts";
import { Button } from "../ui/Button.tsx";
import { Spinner } from "../ui/states.tsx";
import { reportFailure } from "../ui/toasts.tsx";
import type { Sample } from "./samples.ts";

/** Makes a sample and opens it. Leaving the screen gives that up. */
export function SampleButton({ sample }: { sample: Sample }) {
  const [isOpening, setOpening] = useState(false);
  useEffect(() => {
    if (!isOpening) return undefined;
    const abort = new AbortController();
    import("./samples.ts")
      .then(({ openSample }) => openSample(sample, abort.signal))
      .catch((error) => isStopped(error) || reportFailure(error))
      .finally(() => setOpening(false));
    return () => abort.abort();
  }, [isOpening, sample]);
  return (
    <Button icon={isOpening ? undefined : Play} title="On simulated data" onClick={() => setOpening(true)}>
      {isOpening && <Spinner />}
      Sample {sample}
    </Button>
  );
}
