import { useEffect, useState } from "react";
import { inScreenWords } from "../messages/screen-words.ts";
import { Runtime } from "../runtime/runtime.ts";
import { Tables } from "../tables/tables.ts";
import { Store } from "../ui/store.ts";

/** A screen's runtime. It is reused for file after file, since starting one takes longer than showing a file's rows. */
export class ScreenRuntime {
  readonly notices = new Store<string[]>([]);
  private runtime: Runtime | undefined;
  private isClosed = false;
  readonly tables = new Tables(() => this.start(), inScreenWords);

  start(): Runtime {
    if (this.runtime?.ended && !this.isClosed) this.runtime = undefined;
    return (this.runtime ??= new Runtime((output) => {
      if (output.kind === "notice") this.notices.set([...new Set([...this.notices.get(), output.text])]);
    }));
  }

  /** Frees what the last file held. */
  forget(): void {
    this.notices.set([]);
    this.tables.ask({}, "forget").catch(() => {});
  }

  /** The next question starts a new runtime. */
  restart(): void {
    this.runtime?.end();
  }

  close(): void {
    this.isClosed = true;
    this.runtime?.end();
  }
}

/** A runtime that starts with the first question, and ends with the component. */
export function useScreenRuntime(): ScreenRuntime {
  const [runtime] = useState(() => new ScreenRuntime());
  useEffect(() => () => runtime.close(), [runtime]);
  return runtime;
}
