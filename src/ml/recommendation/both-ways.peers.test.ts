import { beforeAll, expect, test } from "vitest";
import { runPeer } from "../../../scripts/peers.ts";
import { packFolder, peerScripts, unpackFolder, verdictsOn } from "../../../scripts/spark/verdicts.ts";
import { PipelineModel } from "../../api/index.ts";
import { readJson } from "../../api/testing/records.ts";
import { useSession } from "../../api/testing/session.ts";
import { savedRepeatably } from "../testing/repeatable.ts";
import { CASES, expectSameTables, fitted, tablesOf } from "./testing/cases.ts";

const NAMES = ["implicit", "names", "longs", "structs", "words"];
const { answers } = readJson("src/ml/recommendation/fixtures/spark-answers.json");
const session = useSession();
let verdicts;

beforeAll(async () => {
  for (const name of NAMES) await savedRepeatably(() => fitted(name), `ours-${name}`);
  const files = [...peerScripts("record_recommend", "plain"), CASES];
  const questions = NAMES.map((name) => ({ sent: name, files: [...files, session.path(`ours-${name}`)] }));
  verdicts = verdictsOn("exchanged-recommenders", questions, (places) => {
    const names = places.map((at) => NAMES[at]);
    const printed = runPeer("scripts/spark/record_recommend.py", [session.workspace, ...names]);
    return JSON.parse(printed).map((own, at) => ({
      ...own,
      saved: packFolder(session.path(`theirs-${names[at]}`)),
    }));
  });
}, 600_000);

test.each(NAMES.map((name, at) => [name, at] as const))(
  "each side loads the other's model: %s",
  async (name, at) => {
    // A file does not say that its arrays hold no nulls.
    const rowsOf = (tables) => tables.map(({ rows }) => ({ rows, schema: "" }));
    expectSameTables(rowsOf(verdicts[at].tables), rowsOf(answers[name]), name);
    unpackFolder(verdicts[at].saved, session.path(`theirs-${name}`));
    const [theirs] = (await PipelineModel.load(`theirs-${name}`)).stages;
    expect(theirs.name).toMatch(/Model$/);
    expectSameTables(rowsOf(await tablesOf(theirs, name)), rowsOf(answers[name]), name);
  },
);
