import { Ellipsis, type LucideIcon } from "lucide-react";
import { DropdownMenu } from "radix-ui";
import type { ReactElement } from "react";
import { IconButton } from "./Button.tsx";

export interface MenuItem {
  label: string;
  icon: LucideIcon;
  onSelect(): void;
  disabled?: boolean;
}

/** It opens from its child, or else from a button of three dots with this label. */
type MenuProps = { items: MenuItem[]; align?: "start" | "end" } & (
  { label: string } | { children: ReactElement }
);

export function Menu({ items, align = "end", ...trigger }: MenuProps) {
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger asChild>
        {"label" in trigger ? <IconButton icon={Ellipsis} label={trigger.label} /> : trigger.children}
      </DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content className="menu" align={align} sideOffset={4} collisionPadding={8}>
          {items.map(({ icon: Icon, ...item }) => (
            <DropdownMenu.Item key={item.label} disabled={item.disabled} onSelect={() => item.onSelect()}>
              <Icon aria-hidden />
              {item.label}
            </DropdownMenu.Item>
          ))}
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}
