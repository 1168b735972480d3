/** Downloads the pieces of one of the site's files side by side, and gives their bytes in order as they arrive. */
export function fetchParts(urls: string[]): ReadableStream<Uint8Array<ArrayBuffer>> {
  const readers = urls.map(async (url) => {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`The host answered ${response.status}.`);
    return response.body!.getReader();
  });
  // A failure is reported when its piece's turn comes.
  void Promise.allSettled(readers);
  return new ReadableStream({
    async pull(output) {
      for (; readers.length > 0; void readers.shift()) {
        const { value } = await (await readers[0]).read();
        if (value) return output.enqueue(value);
      }
      output.close();
    },
  });
}
