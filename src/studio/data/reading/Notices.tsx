import { Info, X } from "lucide-react";
import { IconButton } from "../../ui/Button.tsx";

const NOTICES_UNFOLDED = 2;

export function Notices({ texts, onDismiss }: { texts: string[]; onDismiss?(): void }) {
  if (texts.length === 0) return null;
  const paragraphs = (some: string[]) => some.map((text) => <p key={text}>{text}</p>);
  return (
    <div className="callout" role="note">
      <Info aria-hidden />
      <div>
        {paragraphs(texts.slice(0, NOTICES_UNFOLDED))}
        {texts.length > NOTICES_UNFOLDED && (
          <details>
            <summary>And {texts.length - NOTICES_UNFOLDED} more</summary>
            {paragraphs(texts.slice(NOTICES_UNFOLDED))}
          </details>
        )}
      </div>
      {onDismiss && <IconButton icon={X} label="Hide these notes" onClick={onDismiss} />}
    </div>
  );
}
