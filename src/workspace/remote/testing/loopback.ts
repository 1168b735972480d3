import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";

export async function serveOnLoopback(answer: RequestListener) {
  const server = createServer(answer);
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  return {
    url,
    /** Sends every request here. Another host's name becomes the first folder of the path. */
    fetch: (address: string, init: RequestInit) =>
      fetch(address.startsWith(url) ? address : address.replace(/^https?:\/\//, url), init),
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
