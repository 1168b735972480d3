/** Ends the process once its output is written, whatever timers the user's code left running. */
export function exit(code: number, message?: string): void {
  process.stderr.write(message ? `${message}\n` : "", () => {
    process.stdout.write("", () => process.exit(code));
  });
}
