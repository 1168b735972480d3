/** Without these the browser withholds shared memory, and training runs on one worker. */
export const ISOLATION_HEADERS = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  "Cross-Origin-Resource-Policy": "same-origin",
};

export const COMMON_HEADERS = {
  ...ISOLATION_HEADERS,
  "X-Content-Type-Options": "nosniff",
  "Referrer-Policy": "no-referrer",
};

/** The page also carries it in a `<meta>`, for hosts that send no headers. */
export const PAGE_POLICY = [
  "default-src 'self'",
  "script-src 'self' 'wasm-unsafe-eval'",
  // Monaco and Vega set styles inline.
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

/** Cells may evaluate text, but load nothing and connect nowhere. Runtimes and Python's workers inherit it from runtime.html. */
export const RUNTIME_POLICY =
  "default-src 'none'; script-src 'unsafe-eval' 'wasm-unsafe-eval'; worker-src blob:";

/** Arrow compiles some of its accessors from text. */
const ENGINE_POLICY = "default-src 'self'; script-src 'self' 'unsafe-eval' 'wasm-unsafe-eval'";

/** The one thread that reads the URLs that a user gives. It runs no user's code. */
const WORKSPACE_POLICY = "default-src 'none'; connect-src http: https:";

/** A worker obeys the policy that its own script came with, not the page's. */
export function policyFor(path: string): string {
  if (/\/(runtime(\.html)?|(runtime|python)\.worker[^/]*\.js)$/.test(path)) return RUNTIME_POLICY;
  if (/\/workspace\.worker[^/]*\.js$/.test(path)) return WORKSPACE_POLICY;
  return path.endsWith(".js") ? ENGINE_POLICY : `${PAGE_POLICY}; frame-ancestors 'none'`;
}

/** `path` starts at the site's folder, with a slash. */
export function headersFor(path: string): Record<string, string> {
  return {
    ...COMMON_HEADERS,
    "Content-Security-Policy": policyFor(path),
    // Assets carry a hash of their content in their name.
    "Cache-Control": path.startsWith("/assets/") ? "public, max-age=31536000, immutable" : "no-cache",
  };
}
