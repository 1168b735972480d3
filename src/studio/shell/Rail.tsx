import { Keyboard, Menu, Moon, Search, Sun, X } from "lucide-react";
import { useRef, useState } from "react";
import { showPalette, showShortcuts } from "../commands/overlays.tsx";
import { IconButton } from "../ui/Button.tsx";
import { Keys } from "../ui/Keys.tsx";
import { useStore } from "../ui/store.ts";
import { hrefOf, route } from "./routes.ts";
import { SCREENS } from "./screens.ts";
import { theme, toggleTheme } from "./theme.ts";

export function Rail() {
  const current = useStore(route).screen;
  const dark = useStore(theme) === "dark";
  // On a phone the screens are behind a button.
  const [isOpen, setOpen] = useState(false);
  const opener = useRef<HTMLButtonElement>(null);
  const close = () => {
    if (isOpen) opener.current!.focus();
    setOpen(false);
  };
  return (
    <nav className="rail" aria-label="Screens" onKeyDown={({ key }) => key === "Escape" && close()}>
      <button type="button" className="skip" onClick={() => document.querySelector("main")?.focus()}>
        Skip to the screen
      </button>
      <div className="brand">
        <img src="./icon.svg" alt="" width={26} height={26} />
        <span>Kindling</span>
      </div>
      <button type="button" className="find" title="Search commands and files" onClick={showPalette}>
        <Search aria-hidden />
        Search
        <Keys keys="Ctrl+K" />
      </button>
      <button
        ref={opener}
        type="button"
        className="opener"
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        {isOpen ? <X aria-hidden /> : <Menu aria-hidden />}
        Menu
      </button>
      <div className="screens">
        {SCREENS.map(({ screen, label, icon: Icon }) => (
          <a
            key={screen}
            href={hrefOf(screen)}
            aria-current={screen === current ? "page" : undefined}
            onClick={close}
          >
            <Icon aria-hidden />
            {label}
          </a>
        ))}
        <div className="foot">
          <IconButton
            icon={dark ? Sun : Moon}
            label={dark ? "Switch to light theme" : "Switch to dark theme"}
            onClick={toggleTheme}
          />
          <IconButton icon={Keyboard} label="Keyboard shortcuts" keys="?" onClick={showShortcuts} />
        </div>
      </div>
    </nav>
  );
}
