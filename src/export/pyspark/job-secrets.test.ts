import { expect, test } from "vitest";
import { col, spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { exportJob } from "./documents.ts";
import { JobPaths } from "./paths.ts";
import { path } from "./python.ts";

useSession();
const links = () =>
  spark
    .range(1)
    .filter(
      col("id")
        .cast("string")
        .isin(
          "https://a.example/?key=shoes",
          "https://a.example/?sig=first1",
          "https://a.example/?sig=second2",
        ),
    );

test.each(["py", "ipynb"] as const)(
  "a job as %s lists its secrets, and has only those that are kept",
  (format) => {
    const text = links().toPySpark({ format });
    expect(text).toContain("?key=shoes");
    expect(text).not.toMatch(/first1|second2/);
    expect(text).toContain("Secret 2, sig=s… (the code), is left out");
    expect(
      links()
        .toPySpark({ format, keepSecrets: [2] })
        .match(/sig=\w{6,}/g),
    ).toEqual(["sig=REMOVED", "sig=second2"]);
    expect(links().toPySpark({ format, keepSecrets: true })).not.toContain("REMOVED");
  },
);

test("a choice that names no secret is refused", () => {
  expect(() => links().toPySpark({ keepSecrets: [3] })).toThrow("There is no secret 3");
  expect(() => links().toPySpark({ keepSecrets: "yes" as never })).toThrow("keepSecrets must be");
});

test("Markdown's secrets are listed only where the job has that Markdown", () => {
  const cells = [{ markdown: "# Data\nFrom https://a.example/?sig=first1" }];
  expect(exportJob(cells, { title: "t", format: "py" }).secrets).toEqual([]);
  expect(exportJob(cells, { title: "t", format: "ipynb" }).text).toContain("?sig=REMOVED");
});

test("addresses that differ only in their query are two inputs, and no name is made from a token", () => {
  const paths = new JobPaths((name) => name, "");
  const urls = ["https://a.example/feed?sig=first1", "https://a.example/feed?sig=ab/second2/"];
  for (const url of urls) paths.resolve(path("read", [url]));
  expect(paths.arguments).toMatchObject([
    { name: "input", paths: [urls[0]] },
    { name: "input_feed", paths: [urls[1]] },
  ]);
});
