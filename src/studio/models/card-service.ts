import { cardOfVersion, waysToScore, zipOfVersion } from "../../export/card/handover.ts";
import type { Run } from "../../frame/run.ts";
import { lookUp } from "../../tracking/registry/registry.ts";
import { openScorer } from "./model-service.ts";
import type { Questions } from "./screen-jobs.ts";

async function open(name: string, number: number, run: Run) {
  const [version, scorer] = [
    await lookUp(run, name, number),
    await openScorer({ name, version: number }, run),
  ];
  return { version, scorer, card: await cardOfVersion(version, scorer, run) };
}

/** What the page may ask a screen's runtime about a version's card and download. */
export function cardService(question: Questions) {
  return {
    modelCard: question(async (run, name: string, number: number) => (await open(name, number, run)).card),

    /** Apart from the card, since only writing the ONNX file tells whether there can be one. */
    snippets: question(async (run, name: string, number: number) => {
      const { version, scorer, card } = await open(name, number, run);
      return (await waysToScore(version, scorer, card)).snippets;
    }),

    zipVersion: question(async (run, name: string, number: number) => {
      const bytes = await zipOfVersion(await lookUp(run, name, number), run);
      return new Blob([bytes as Uint8Array<ArrayBuffer>]);
    }),
  };
}
