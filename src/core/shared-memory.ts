/** Whether a browser's threads can share memory. WebKit on Linux withholds it even from an isolated page. */
export const canShareMemory = () => crossOriginIsolated && typeof SharedArrayBuffer === "function";
