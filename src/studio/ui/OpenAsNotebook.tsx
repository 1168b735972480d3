import { Braces, Code, NotebookText } from "lucide-react";
import { type ComponentProps, useState } from "react";
import { NOTEBOOK_LANGUAGES, type NotebookLanguage } from "../../core/code-text.ts";
import { Button } from "./Button.tsx";
import { Menu } from "./Menu.tsx";
import { Spinner } from "./states.tsx";
import { reportFailure } from "./toasts.tsx";

const CHOICES = {
  python: { label: "In Python", icon: Code },
  typescript: { label: "In TypeScript", icon: Braces },
};

/** A button that asks for the language, and then has `open` write the notebook. */
export function OpenAsNotebook({
  open,
  ...rest
}: ComponentProps<typeof Button> & { open(language: NotebookLanguage): Promise<unknown> }) {
  const [busy, setBusy] = useState(false);
  const items = NOTEBOOK_LANGUAGES.map((language) => ({
    ...CHOICES[language],
    disabled: busy,
    onSelect() {
      setBusy(true);
      open(language)
        .catch(reportFailure)
        .finally(() => setBusy(false));
    },
  }));
  return (
    <Menu items={items}>
      <Button {...rest} icon={busy ? undefined : NotebookText}>
        {busy && <Spinner />}
        Open as notebook
      </Button>
    </Menu>
  );
}
