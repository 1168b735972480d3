import { isStopped, messageOf } from "../core/errors.ts";
import { exit } from "./exit.ts";
import { program } from "./program.ts";
import { INTERRUPTED } from "./python.ts";

// A closed pipe, as after `| head`, is not a failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

program.parseAsync().catch((error) => exit(isStopped(error) ? INTERRUPTED : 1, messageOf(error)));
