import { peerPython } from "../../scripts/peers.ts";
import { checkPythonRuns } from "./testing/python-runs.ts";

// This Python has the real PySpark installed, which must not be the one that is imported.
checkPythonRuns(["--python", peerPython()]);
