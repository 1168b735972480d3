import { tmpdir } from "node:os";
import { describe } from "vitest";
import { peerPython } from "../../../scripts/peers.ts";
import { inProject } from "../../api/testing/session.ts";
import { checkConversation } from "../testing/conversation.ts";
import { runPythonTests } from "../testing/suite.ts";
import { localPython } from "./local.ts";

describe("a local Python", () => checkConversation(localPython(peerPython(), tmpdir())));

describe("with NumPy and pandas", () =>
  runPythonTests(inProject("python/tests/peers"), (workspace) => localPython(peerPython(), workspace)));
