// A running Python, wherever it runs.
import { KindlingError } from "../../core/errors.ts";
import { type Channel, PythonConnection } from "../connection.ts";

export type Stream = "stdout" | "stderr";

export interface PythonOptions {
  /**
   * Gets text as it was written, in order with Python's calls. Python waits if a returned promise is slow.
   * Without it, Python uses this process's terminal, input included.
   */
  print?(stream: Stream, text: string): unknown;
  /** What Python may call beside the common services. */
  services?: object;
}

export interface Python {
  /** Calls a function by its module and name. It waits for Python to start, and rejects if Python has ended. */
  call<T = unknown>(name: string, ...args: unknown[]): Promise<T>;
  /** Raises `KeyboardInterrupt` in the calls that are under way, if there are any. */
  interrupt(): void;
  close(): Promise<void>;
  /** Resolves with the reason once Python is gone. */
  ended: Promise<Error>;
}

export type StartPython = (options: PythonOptions) => Python;

/** A process or a worker that runs `engine.serve`. */
export interface Interpreter extends Channel {
  /** Raises SIGINT in it. */
  signal(): void;
  close(): Promise<void>;
}

/** Python is gone. `exitCode` is set if it ended itself, as by `os._exit`. */
export class PythonEnded extends KindlingError {
  constructor(
    message: string,
    readonly exitCode?: number,
  ) {
    super(message);
  }
}

export function pythonOf(interpreter: Interpreter, services?: object): Python {
  const connection = new PythonConnection(interpreter, services);
  return {
    call: (name, ...args) => connection.call(name, ...args),
    interrupt() {
      if (!connection.isWaiting) return;
      // `python/_kindling/interrupts.py` needs both, in this order.
      interpreter.signal();
      interpreter.send(new Uint8Array());
    },
    close: () => interpreter.close(),
    ended: connection.whenEnded,
  };
}

/** Gives `print` whole characters, wherever the bytes were cut. */
export function decoding(print: NonNullable<PythonOptions["print"]>) {
  const decoders = { stdout: new TextDecoder(), stderr: new TextDecoder() };
  return (stream: Stream, bytes: Uint8Array): unknown => {
    const text = decoders[stream].decode(bytes, { stream: true });
    return text && print(stream, text);
  };
}
