import { Keyboard, Moon, Search, Sun } from "lucide-react";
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
  return (
    <nav className="rail" aria-label="Screens">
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
      {SCREENS.map(({ screen, label, icon: Icon }) => (
        <a key={screen} href={hrefOf(screen)} aria-current={screen === current ? "page" : undefined}>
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
    </nav>
  );
}
