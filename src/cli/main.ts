import { messageOf } from "../core/errors.ts";
import { exit } from "./exit.ts";
import { program } from "./program.ts";

// A reader that has had enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

program.parseAsync().catch((error) => exit(1, messageOf(error)));
