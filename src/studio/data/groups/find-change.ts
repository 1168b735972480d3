import { optionsCode } from "../../../core/code-text.ts";
import { changeOf } from "../../../drivers/explain-change.ts";
import type { ChangeQuestion } from "../../../drivers/question.ts";
import type { Plan } from "../../../frame/plan/plan.ts";
import type { Run } from "../../../frame/run.ts";
import { code, python, text } from "../../../notebook/written-cells.ts";
import type { Finding } from "./question.ts";

export async function findChange(
  plan: Plan,
  _: number,
  run: Run,
  question: ChangeQuestion,
): Promise<Finding> {
  const { summary, notes, method, table, chart, settled, choices } = await changeOf(plan, question, run);
  const about = text(`
## Why did it change?

The parts add up to the whole change. Each of \`found.causes\` has a \`where\`, which keeps its rows in a \`filter\`.`);
  const call = (language: "python" | "typescript") =>
    `explainChange(${["df", ...optionsCode(question, language)].join(", ")})`;
  return {
    sentence: summary[0],
    details: summary.slice(1),
    remarks: [...notes, ...method],
    tables: [table],
    charts: [chart.toOutput()],
    change: { settled, choices },
    cells: {
      python: [
        about,
        python(
          `from kindling import explainChange\n\nfound = ${call("python")}\nprint("\\n".join(found.summary + found.notes))\ndisplay(found.chart)`,
        ),
      ],
      typescript: [
        about,
        code(
          `const found = await ${call("typescript")};\nconsole.log([...found.summary, ...found.notes].join("\\n"));\nfound.chart`,
        ),
      ],
    },
  };
}
