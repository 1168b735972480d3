import { type Secret, listSecrets } from "../../workspace/remote/secrets.ts";
import type { SharedPage } from "./html-page.ts";

const LEFT_OUT = "";

/** The secrets that the page would show. */
export function pageSecrets({ title, subtitle, sections, leftOut }: SharedPage): Secret[] {
  return listSecrets([
    { place: "the title", content: [title, subtitle] },
    ...sections.map((content) => ({ place: content.place ?? `"${content.heading}"`, content })),
    { place: LEFT_OUT, content: leftOut },
  ])
    .map((secret) => ({ ...secret, places: secret.places.filter((place) => place !== LEFT_OUT) }))
    .filter(({ places }) => places.length > 0);
}
