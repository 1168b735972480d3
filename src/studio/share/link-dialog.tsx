import { useState } from "react";
import type { Notebook } from "../../notebook/document.ts";
import { notebookParts, notebookWithout } from "../../notebook/notebook-secrets.ts";
import { hrefOf } from "../shell/routes.ts";
import { ask } from "../ui/dialogs.tsx";
import { Check, Input } from "../ui/fields.tsx";
import { toast } from "../ui/toasts.tsx";
import { SHORT_LINK, linkedPart, packNotebook } from "./notebook-link.ts";
import { reviewSecrets } from "./review-secrets.tsx";

const addressOf = (packed: string) => location.origin + location.pathname + hrefOf("shared", packed);

function Link({
  whole,
  textOnly,
  onChange,
}: ReturnType<typeof packNotebook> & { onChange(packed: string): void }) {
  const [packed, setPacked] = useState(whole ?? textOnly);
  const hints = [
    "It holds the cells, and none of your files or outputs. No server stores it.",
    !whole &&
      "The pasted pictures are too large for a link, and are left out: to keep them, send the .ipynb.",
    packed.length > SHORT_LINK && "The pictures make it so long that mail and chat programs may cut it.",
    ["127.0.0.1", "localhost"].includes(location.hostname) &&
      "Kindling runs on this machine, so the link opens only where it runs on the same port.",
  ];
  function choose(next: string): void {
    setPacked(next);
    onChange(next);
  }
  return (
    <>
      <Input
        label="Link"
        hint={hints.filter(Boolean).join(" ")}
        value={addressOf(packed)}
        readOnly
        onFocus={(event) => event.currentTarget.select()}
      />
      {whole && whole !== textOnly && (
        <Check
          label="Include the pasted pictures"
          checked={packed === whole}
          onChange={(on) => choose(on ? whole : textOnly)}
        />
      )}
    </>
  );
}

export async function askToCopyLink(name: string, notebook: Notebook): Promise<void> {
  const linked = linkedPart(notebook);
  const removed = await reviewSecrets(notebookParts(linked), "Make the link");
  if (!removed) return;
  const links = packNotebook(name, notebookWithout(linked, removed));
  let packed = links.whole ?? links.textOnly;
  const choice = await ask({
    title: "Share as a link",
    body: <Link {...links} onChange={(chosen) => (packed = chosen)} />,
    choices: ["Close", "Copy link"],
  });
  if (choice !== "Copy link") return;
  await navigator.clipboard.writeText(addressOf(packed));
  toast({ text: "The link is copied." });
}
