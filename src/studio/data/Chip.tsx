import { ChevronDown, type LucideIcon, X } from "lucide-react";
import type { ComponentProps } from "react";
import { Menu, type MenuItem } from "../ui/Menu.tsx";

interface ChipProps extends ComponentProps<"li"> {
  icon: LucideIcon;
  text: string;
  state?: "failed" | "skipped" | "current";
  onEdit?(): void;
  menu?: MenuItem[];
  onRemove?(): void;
}

/** A step, a filter or a file. */
export function Chip({ icon: Icon, text, state, onEdit, menu, onRemove, ...rest }: ChipProps) {
  return (
    <li className="chip" data-state={state} {...rest}>
      <button
        type="button"
        title={text}
        disabled={!onEdit}
        aria-current={state === "current" || undefined}
        onClick={onEdit}
      >
        <Icon aria-hidden />
        <span className="truncate">{text}</span>
      </button>
      {menu && (
        <Menu items={menu} align="start">
          <button type="button" title="Options" aria-label={`Options: ${text}`}>
            <ChevronDown aria-hidden />
          </button>
        </Menu>
      )}
      {onRemove && (
        <button type="button" title="Remove" aria-label={`Remove: ${text}`} onClick={onRemove}>
          <X aria-hidden />
        </button>
      )}
    </li>
  );
}
