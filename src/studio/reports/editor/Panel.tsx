import { X } from "lucide-react";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { IconButton } from "../../ui/Button.tsx";

/** Settings beside the report, which shows each change at once. */
export function Panel({ title, onClose, children }: { title: string; onClose(): void; children: ReactNode }) {
  const panel = useRef<HTMLElement>(null);
  const [opener] = useState(document.activeElement as HTMLElement | null);
  useEffect(() => {
    // A menu that has just closed gives the focus back to its button first.
    const timer = setTimeout(() => {
      if (!panel.current!.contains(document.activeElement))
        (panel.current!.querySelector("textarea") ?? panel.current!).focus();
    }, 50);
    return () => clearTimeout(timer);
  }, []);
  const close = () => (opener?.focus(), onClose());
  return (
    <aside
      ref={panel}
      className="report-panel"
      aria-label={`Settings: ${title}`}
      tabIndex={-1}
      onKeyDown={(event) => event.key === "Escape" && !event.defaultPrevented && close()}
    >
      <header>
        <h2>{title}</h2>
        <IconButton icon={X} label="Close the settings" keys="Esc" onClick={close} />
      </header>
      {children}
    </aside>
  );
}
