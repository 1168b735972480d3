// Runs the manual's commands and Python, in the order of each page.
import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, expect, test } from "vitest";
import { peerEnvironment, peerPython, separatePython } from "../../scripts/peers.ts";
import { inProject, useSession } from "../api/testing/session.ts";
import { newNotebook } from "../notebook/document.ts";
import { writeIpynb } from "../notebook/ipynb/write.ts";
import { commandsOf, examplesIn, type Example } from "./testing/manual.ts";
import { fillWorkspace } from "./testing/manual-workspace.ts";

const session = useSession();
beforeAll(() => fillWorkspace(session.workspace));

const servers: ChildProcess[] = [];
let lastAddress = "no server";
afterAll(() => servers.forEach((server) => server.kill()));

/** Puts this machine in place of what an example names and a test does not have. */
function withStandIns(code: string): string {
  const local = code
    // A cluster, and its storage.
    .replace(/--master \S+/, "--master 'local[1]'")
    .replaceAll("s3a://", `${session.workspace}/s3a/`)
    .replace(" /data/", ` ${session.workspace}/data/`)
    // A fixed port may be another program's.
    .replace(/(kindling serve.*)/, "$1 --port 0")
    .replace("http://127.0.0.1:4748/", lastAddress)
    .replace(/--seconds \d+/, "$& --trials 2");
  expect(local.replace(lastAddress, ""), "an address with no stand-in").not.toContain("://");
  return local.replace("npx kindling", `"${process.execPath}" "${inProject("bin/kindling.js")}"`);
}

function withSpark(python = peerPython()): NodeJS.ProcessEnv {
  const env = {
    ...peerEnvironment(python),
    SPARK_LOCAL_IP: "127.0.0.1",
    PYTHONPATH: inProject("scripts/spark"),
  };
  const SPARK_HOME = run(`"${python}" -c "import pyspark; print(pyspark.__path__[0])"`, env).trim();
  return { ...env, SPARK_HOME, PATH: `${SPARK_HOME}/bin:${process.env.PATH}` };
}

function run(command: string, env = process.env): string {
  const { status, stdout, stderr } = spawnSync(command, {
    cwd: session.workspace,
    env,
    shell: true,
    encoding: "utf8",
  });
  expect(status, stdout.slice(-2000) + stderr.slice(-4000)).toBe(0);
  return stdout;
}

async function serve(command: string): Promise<string> {
  const server = spawn(`exec ${command}`, {
    cwd: session.workspace,
    shell: true,
    stdio: ["ignore", "pipe", "inherit"],
  });
  servers.push(server);
  const lines = createInterface(server.stdout);
  const [line] = await Promise.race([once(lines, "line"), once(lines, "close")]);
  expect(line).toContain("is ready at");
  return /http:\/\/[\d.:]+\//.exec(line)![0];
}

// The npm commands build, test or serve this clone. manual.test.ts checks that their scripts exist.
const commands = examplesIn("sh")
  .flatMap(commandsOf)
  .filter((line) => !line.startsWith("npm "));

test.each(commands)("%s", async (line) => {
  const command = withStandIns(line);
  if (line.includes("kindling serve")) {
    lastAddress = await serve(command);
    expect((await fetch(lastAddress)).status).toBe(200);
  } else if (line.startsWith("curl")) {
    expect(JSON.parse(run(`${command} --noproxy '*'`))).toMatchObject([{ prediction: expect.any(Number) }]);
  } else if (line.includes(".score.py")) run(command, withSpark(separatePython("onnx")));
  else run(command, line.includes("submit") ? withSpark() : process.env);
});

const PYTHON_START = `
from pyspark.ml import PipelineModel
from pyspark.sql import functions as F
from session import start
spark = start()
`;

const usesKindling = ({ code }: Example) => /\bkindling\b/.test(code);

test.each(examplesIn("python").filter(usesKindling))("$name: the Python runs as a cell", ({ code }) => {
  writeFileSync(
    session.path("example.ipynb"),
    writeIpynb(newNotebook([{ language: "python", source: code }])),
  );
  expect(run(withStandIns("npx kindling run example.ipynb"))).toContain("[Chart]");
});

test.each(examplesIn("python").filter((example) => !usesKindling(example)))(
  "$name: the Python runs on Spark",
  ({ name, code }) => {
    writeFileSync(session.path("example.py"), PYTHON_START + withStandIns(code));
    const printed = run(`"${peerPython()}" example.py`, withSpark());
    if (!/Side by side|PySpark in Python/.test(name)) return;
    writeFileSync(
      session.path("example.ipynb"),
      writeIpynb(
        newNotebook([{ language: "python", source: `from pyspark.sql import functions as F\n${code}` }]),
      ),
    );
    expect(run(withStandIns("npx kindling run example.ipynb")).trim()).toBe(printed.trim());
    if (!name.endsWith("Side by side")) return;
    writeFileSync(session.path("example.ts"), examplesIn("ts").find((twin) => twin.name === name)!.code);
    expect(run(withStandIns("npx kindling run example.ts")).trim()).toBe(printed.trim());
  },
);
