import { KindlingError } from "../../core/errors.ts";

const DENIED =
  "access is denied. Check the address, and use a public file or a signed link that has not expired";
const BY_HAND = "Download the file yourself, and add it";

const CAUSES: Record<number, string> = {
  202: "it is still preparing the file. Try again later",
  204: "it has nothing to send. Check the address",
  400: "it does not accept this address. Check that it is complete, with all of any signed token",
  401: DENIED,
  402: "its owner asks for payment. Use a public copy of the file",
  403: DENIED,
  404: "it has no such file. Check the address",
  407: `a proxy on your network wants you to sign in. ${BY_HAND}`,
  409: "the file cannot be read as it is stored, as when public access is off or it is archived. Ask its owner for a signed link to a readable copy",
  410: "the file has been removed for good. Ask its owner for another address",
  414: "the address is too long. Ask its owner for a shorter one",
  429: "it has had too many requests. Try again later",
  451: "the file is withheld for legal reasons. Look for another source",
  511: "your network wants you to sign in. Do that in another tab, and try again",
};

/** Whether the same request may well succeed a little later. */
export function isTransient(status: number): boolean {
  return (
    [408, 425, 429].includes(status) || (status >= 500 && ![501, 505, 506, 508, 510, 511].includes(status))
  );
}

function causeOf({ status, headers }: Response): string {
  if (status in CAUSES) return CAUSES[status];
  if (isTransient(status)) return "it could not send the file. Try again later";
  if (status < 300 || status >= 400)
    return `it does not serve the file to a program. Check the address. ${BY_HAND}`;
  // A redirect that names its target has been followed. S3 names none for a bucket in another region.
  const region = /^[a-z\d-]+$/.exec(headers.get("x-amz-bucket-region") ?? "")?.[0];
  return region
    ? `the bucket is in the region ${region}. Write the address as https://s3.${region}.amazonaws.com/bucket/file`
    : "the file is at another address, which it does not give. Ask its owner for that, or for an S3 bucket write https://s3.REGION.amazonaws.com/bucket/file";
}

/** Says why a server did not send a file, and what would help. */
export function refusal(response: Response, shown: string): KindlingError {
  void response.body?.cancel().catch(() => undefined);
  return new KindlingError(`The server of "${shown}" answered ${response.status}: ${causeOf(response)}.`);
}

export function brokenOff(shown: string): KindlingError {
  return new KindlingError(`The download of "${shown}" broke off. Check your connection, and try again.`);
}

export function changed(shown: string): KindlingError {
  return new KindlingError(`"${shown}" has changed on its server since it was opened. Read or add it again.`);
}

export function unreachable(shown: string): KindlingError {
  // A browser tells a page nothing about why a request failed.
  const isBrowser = "isSecureContext" in globalThis;
  return new KindlingError(
    isBrowser && navigator.onLine
      ? `The browser could not read "${shown}". Most likely its server does not let other sites read its files, a rule called CORS. ` +
          `Or the address is wrong, or the server is down. Download the file and drop it here, or ask its owner to allow ${location.origin}.`
      : `"${shown}" could not be reached. Check the address and your connection, or download the file and add it.`,
  );
}
