/** SQL can name a URL or an extension, which DuckDB would fetch. This allows one request only, for its own module. */
export function confineEngine(): void {
  const load = fetch.bind(globalThis);
  function refuse(): never {
    throw new Error("The engine has no network. Read a URL with spark.read.load(url).");
  }
  async function fetchModule(request: Request): Promise<Response> {
    Object.assign(globalThis, { fetch: refuse });
    const { body, status } = await load(request);
    // Some hosts send another type, which the browser refuses to compile.
    return new Response(body, { status, headers: { "Content-Type": "application/wasm" } });
  }
  Object.assign(globalThis, {
    fetch: fetchModule,
    XMLHttpRequest: refuse,
    WebSocket: refuse,
    Worker: refuse,
  });
}
