import { exposeCalls } from "../../core/threads.ts";
import type { PythonPort } from "../../python/hosts/browser.ts";

/** The page's side of one runtime's Python. Nothing is loaded until the runtime asks. */
export class PythonWorkers {
  private readonly channel = new MessageChannel();
  /** For the runtime. */
  readonly port = this.channel.port2;
  private life = new AbortController();

  constructor(mayDownload: boolean) {
    const packages = () => import("./packages.tsx");
    const service: PythonPort = {
      run: async (port) => {
        this.life.abort();
        const { signal } = (this.life = new AbortController());
        return (await import("./python-worker.ts")).runPython(port, signal);
      },
      terminate: async () => this.life.abort(),
      catalogue: async () => (await packages()).catalogue(),
      obtain: async (names) => (await packages()).obtain(names, mayDownload),
    };
    exposeCalls(service, this.channel.port1);
  }

  end(): void {
    this.life.abort();
    this.channel.port1.close();
  }
}
