// This entry has no worker and no WebAssembly: it compresses with the platform's streams.
import { configure } from "@zip.js/zip.js/lib/zip-core-custom.js";

export * from "@zip.js/zip.js/lib/zip-core-custom.js";

// A member that is left half read keeps its place in the library's pool, so the next one must not wait for that.
configure({ useWebWorkers: false, workerStarvationTimeout: 0 });

/** `ReadableStream.from`, which Chromium and Safari lack. */
export function streamOf(chunks: AsyncGenerator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async () => void (await chunks.return(undefined)),
  });
}
