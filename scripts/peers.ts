import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const ENVIRONMENT = join(homedir(), ".cache", "kindling", "peers");
export const SPARK_VERSION = "4.1";
const PACKAGES = [
  "python=3.12",
  `pyspark=${SPARK_VERSION}`,
  "scikit-learn",
  "lightgbm",
  "pandas",
  "pyarrow",
  "openpyxl",
  "matplotlib-base",
];
const FROM_CONDA_FORGE = [
  "--yes",
  "--prefix",
  ENVIRONMENT,
  "--override-channels",
  "--channel",
  "conda-forge",
];

function succeeds(program: string, ...args: string[]): boolean {
  return spawnSync(program, args, { stdio: "ignore" }).status === 0;
}

function findInstaller(): string | undefined {
  return ["micromamba", "mamba", "conda"].find((name) => succeeds(name, "--version"));
}

/** A Python that has Spark and scikit-learn: the one in KINDLING_PYTHON, else one installed from conda-forge. */
export function peerPython(): string {
  if (process.env.KINDLING_PYTHON) return process.env.KINDLING_PYTHON;
  const python = join(ENVIRONMENT, "bin", "python");
  if (existsSync(python)) return python;
  if (succeeds("python3", "-c", "import pyspark, sklearn, pandas, pyarrow")) return "python3";

  const installer = findInstaller();
  const java = succeeds("java", "-version") ? [] : ["openjdk=17"];
  if (installer) {
    spawnSync(installer, ["create", ...FROM_CONDA_FORGE, ...PACKAGES, ...java], { stdio: ["ignore", 2, 2] });
  }
  if (existsSync(python)) return python;
  throw new Error(
    "The peers are missing. Install micromamba, or set KINDLING_PYTHON to a Python with pyspark and scikit-learn.",
  );
}

/** Adds a package that only one benchmark needs, if the peers cannot import its module. */
export function requirePeer(module: string, condaPackage: string): void {
  const isThere = () => succeeds(peerPython(), "-c", `import ${module}`);
  if (isThere()) return;
  const installer = findInstaller();
  if (installer && peerPython().startsWith(ENVIRONMENT))
    spawnSync(installer, ["install", "--freeze-installed", ...FROM_CONDA_FORGE, condaPackage], {
      stdio: ["ignore", 2, 2],
    });
  if (!isThere()) throw new Error(`The peer ${module} is missing. Install it for ${peerPython()}.`);
}

const APART = {
  lint: ["python=3.12", "ruff", "mypy"],
  "spark-3.5": ["python=3.11", "pyspark=3.5", "pandas", "pyarrow"],
  onnx: ["python=3.12", `pyspark=${SPARK_VERSION}`, "onnxruntime", "pandas", "pyarrow"],
  autogluon: [
    ..."python=3.11 numpy<2.4 scipy<1.17 pandas<2.4 scikit-learn<1.8 networkx lightgbm xgboost catboost".split(
      " ",
    ),
    ..."pytorch-cpu psutil tqdm boto3 requests joblib pyarrow pyyaml matplotlib-base rdata".split(" "),
  ],
};
/** Added without their dependencies: AutoGluon's cannot be solved, and the R packages are only read for their tables. */
const UNSOLVED: Partial<Record<keyof typeof APART, string[]>> = {
  autogluon: [
    ...["tabular", "core", "common", "features"].map((part) => `autogluon.${part}=1.5`),
    ..."r-mlbench=2.1 r-modeldata=1.5 r-aer=1.2".split(" "),
  ],
};

function addressOf(installer: string, spec: string): string {
  const args = ["search", "--json", ...FROM_CONDA_FORGE.slice(-3), spec];
  return JSON.parse(spawnSync(installer, args, { encoding: "utf8", maxBuffer: 2 ** 26 }).stdout).result
    .pkgs[0].url;
}

/** A Python in an environment of its own, for packages that would change the other peers' versions. */
export function separatePython(name: keyof typeof APART): string {
  const prefix = join(ENVIRONMENT, "..", name);
  const [python, installer] = [join(prefix, "bin", "python"), findInstaller()];
  if (!existsSync(python) && installer) {
    const run = (command: string, args: string[]) =>
      spawnSync(installer, [command, ...FROM_CONDA_FORGE.with(2, prefix), ...args], {
        stdio: ["ignore", 2, 2],
      });
    run("create", APART[name]);
    const addresses = UNSOLVED[name]?.map((spec) => addressOf(installer, spec));
    if (addresses) run("install", ["--no-deps", ...addresses]);
  }
  if (existsSync(python)) return python;
  throw new Error(`The peers ${APART[name].join(", ")} are missing. Install micromamba, which fetches them.`);
}

/** The variables under which Spark uses this Python, and finds Java. */
export function peerEnvironment(python = peerPython()): NodeJS.ProcessEnv {
  const ownJava = join(ENVIRONMENT, "lib", "jvm");
  return { ...process.env, PYSPARK_PYTHON: python, ...(existsSync(ownJava) && { JAVA_HOME: ownJava }) };
}

/** Runs a script of this project with the peers, and returns what it prints. */
export function runPeer(
  script: string,
  args: string[] = [],
  settings: NodeJS.ProcessEnv = {},
  python = peerPython(),
): string {
  const env = { ...peerEnvironment(python), PYTHONPATH: "scripts/spark", ...settings };
  const { status, stdout, stderr } = spawnSync(python, [script, ...args], {
    encoding: "utf8",
    env,
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(`${script} failed.\n${stderr.slice(-4000)}`);
  return stdout;
}
