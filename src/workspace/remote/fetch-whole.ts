import { KindlingError } from "../../core/errors.ts";

async function request<T>(
  url: string,
  method: string,
  read: (response: Response) => Promise<T> | T,
): Promise<T> {
  const refuse = (cause: string): never => {
    throw new KindlingError(
      `${url} could not be downloaded: ${cause}. Check your connection, and try again.`,
    );
  };
  const response = await fetch(url, { method, credentials: "omit", referrerPolicy: "no-referrer" }).catch(
    () => refuse("there was no answer"),
  );
  if (!response.ok) refuse(`the server answered ${response.status}`);
  return Promise.resolve(read(response)).catch(() => refuse("it was cut short"));
}

/** A public file, with no cookie and no referrer. */
export function fetchWhole(url: string): Promise<Uint8Array> {
  return request(url, "GET", async (response) => new Uint8Array(await response.arrayBuffer()));
}

/** The bytes of these files together, or NaN if a server does not tell. */
export async function sizeAt(urls: string[]): Promise<number> {
  const sizes = urls.map((url) =>
    request(url, "HEAD", ({ headers }) => Number(headers.get("Content-Length") ?? NaN)),
  );
  return (await Promise.all(sizes)).reduce((sum, size) => sum + size, 0);
}
