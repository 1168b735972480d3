import { inProject } from "../../api/testing/session.ts";
import { testPython } from "../testing/python.ts";
import { runPythonTests } from "../testing/suite.ts";

runPythonTests(inProject("python/tests"), testPython);
