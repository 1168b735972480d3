import { expect, test } from "vitest";
import { cellsOfScript } from "./script.ts";

const cells = (text: string) =>
  cellsOfScript(text, "python").map(({ language, source }) => [language, source]);

test("a script is divided at its marks, and nowhere else", () => {
  expect(cells("a = 1\n\n\nb = 5 %% 2  # %%\n")).toEqual([["python", "a = 1\n\n\nb = 5 %% 2  # %%"]]);
  expect(
    cells("import os\r\n# %% [markdown]\r\n# # Title\r\n# Text\r\n#%%\r\n\r\n# %% Load\r\nx = 1\r\n"),
  ).toEqual([
    ["python", "import os"],
    ["markdown", "# Title\nText"],
    ["python", "# Load\nx = 1"],
  ]);
  expect(cells("")).toEqual([]);
});
