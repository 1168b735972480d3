// Runs the manual's commands, in the order of each page, and its plain PySpark on real Spark.
import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, expect, test } from "vitest";
import { peerEnvironment, peerPython, separatePython } from "../../scripts/peers.ts";
import { inProject, useSession } from "../api/testing/session.ts";
import { newNotebook } from "../notebook/document.ts";
import { writeIpynb } from "../notebook/ipynb/write.ts";
import { commandsOf, examplesIn } from "./testing/manual.ts";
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

function runAsCell(source: string): string {
  writeFileSync(session.path("example.ipynb"), writeIpynb(newNotebook([{ language: "python", source }])));
  return run(withStandIns("npx kindling run example.ipynb")).trim();
}

test("the examples in plain PySpark print what they do on Spark", () => {
  const plain = examplesIn("python").filter(({ code }) => !/\b(kindling|display|delta)\b/.test(code));
  const source = plain.map(({ name, code }) => `print(${JSON.stringify(name)})\n${code}`).join("\n");
  writeFileSync(session.path("example.py"), `from session import start\nspark = start()\n${source}`);
  expect(runAsCell(source)).toBe(run(`"${peerPython()}" example.py`, withSpark()).trim());
});

test("the two languages print the same, side by side", () => {
  const [python, typescript] = examplesIn("python", "ts").filter(({ name }) => name.endsWith("Side by side"));
  writeFileSync(session.path("example.ts"), typescript.code);
  expect(run(withStandIns("npx kindling run example.ts")).trim()).toBe(runAsCell(python.code));
});
