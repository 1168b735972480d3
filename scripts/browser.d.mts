export const QUIET_FLAGS: string[];
export function chromiumPath(): string | undefined;
export function ensureBrowser(): string;
export function ensureFirefox(): string;
export function ensureWebKit(): string;
export function headlessChromiumPath(): string | undefined;
