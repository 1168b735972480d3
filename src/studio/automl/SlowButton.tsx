import { type ComponentProps, useState } from "react";
import { Button } from "../ui/Button.tsx";
import { Spinner } from "../ui/states.tsx";
import { reportFailure } from "../ui/toasts.tsx";

export function SlowButton({
  work,
  icon,
  children,
  ...rest
}: ComponentProps<typeof Button> & { work(): Promise<unknown> }) {
  const [busy, setBusy] = useState(false);
  const click = () => {
    if (busy) return;
    setBusy(true);
    work()
      .catch(reportFailure)
      .finally(() => setBusy(false));
  };
  return (
    <Button {...rest} icon={busy ? undefined : icon} onClick={click}>
      {busy && <Spinner />}
      {children}
    </Button>
  );
}
