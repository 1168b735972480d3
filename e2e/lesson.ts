import { expect, type Locator } from "@playwright/test";
import { downloaded } from "./data-screen.ts";
import { type LessonForm, withAnswer, withSolution } from "../src/tutorials/testing/lessons.ts";
import type { Studio } from "./studio.ts";

/** What a lesson has printed, in any browser. Its cells are found by a piece of their code. */
export class PrintedLesson {
  constructor(
    protected readonly lesson: LessonForm,
    private readonly textAt: (position: number) => Promise<string>,
  ) {}

  position(code: string): number {
    const index = this.lesson.cells.findIndex(
      ({ language, source }) => language !== "markdown" && source.includes(code),
    );
    expect(index, `a cell with ${code}`).not.toBe(-1);
    return index + 1;
  }

  text(code: string): Promise<string> {
    return this.textAt(this.position(code));
  }

  /** The numbers in a cell's printed text. */
  async numbers(code: string): Promise<number[]> {
    return (await this.text(code)).match(/\d+(\.\d+)?/g)!.map(Number);
  }
}

/** A student's copy of a lesson. */
export class OpenLesson extends PrintedLesson {
  private constructor(
    readonly studio: Studio,
    lesson: LessonForm,
  ) {
    super(lesson, (position) => studio.output(position).innerText());
  }

  static async start(studio: Studio, lesson: LessonForm): Promise<OpenLesson> {
    await studio.goTo("Learn");
    await studio.page
      .getByRole("listitem", { name: lesson.title })
      .getByRole("button", { name: lesson.language === "python" ? "Start" : "Take it in TypeScript" })
      .click();
    await expect(studio.button("Run all")).toBeVisible();
    return new OpenLesson(studio, lesson);
  }

  output(code: string, kind = "text"): Locator {
    return this.studio.output(this.position(code), kind);
  }

  /** Scrolls to a chart, which draws only when it is near the screen. */
  async chart(code: string): Promise<Locator> {
    const chart = this.output(code, "chart");
    await chart.scrollIntoViewIfNeeded();
    await expect(chart.locator(":is(svg, canvas).marks")).toBeVisible();
    return chart;
  }

  /** How many dots a chart that is painted on a canvas has, counted in its SVG download. */
  async dotsIn(chart: Locator): Promise<number> {
    await chart.scrollIntoViewIfNeeded();
    const canvas = chart.locator("canvas.marks");
    await expect.poll(() => canvas.evaluate(paintedPixels)).toBeGreaterThan(2000);
    const svg = String(await downloaded(chart.getByRole("button", { name: "Download chart" }), "SVG"));
    return /mark-symbol role-mark.*?<\/g>/s.exec(svg)![0].split("<path").length - 1;
  }

  async edit(code: string, change: (source: string) => string): Promise<void> {
    const position = this.position(code);
    await this.studio.cell(position).scrollIntoViewIfNeeded();
    await this.studio.setSource(position, change(this.lesson.cells[position - 1].source));
  }

  /** Fills in an exercise, runs it, and returns the verdict. */
  async answer(exercise: string, answer: string): Promise<Locator> {
    await this.edit(exercise, (source) => withAnswer(source, answer));
    await this.studio.runCell(this.position(exercise));
    return this.output(exercise, "verdict");
  }

  /** Asks for the solution of an exercise that has run, copies it into the cell, and sees it pass. */
  async solve(exercise: string): Promise<Locator> {
    const verdict = this.output(exercise, "verdict");
    await verdict.getByText("Show a solution").click();
    const solution = await verdict.locator("pre").innerText();
    await this.edit(exercise, (source) => withSolution(source, solution));
    await this.studio.runCell(this.position(exercise));
    await expect(verdict, exercise).toContainText("Right.");
    return verdict;
  }

  async runAll(timeout?: number): Promise<void> {
    await this.studio.runAll(timeout);
    await expect(this.studio.page.locator('[data-output="error"]')).toHaveText([]);
  }
}

/** Only the marks have a hue. Axes and labels are grey. */
function paintedPixels(canvas: HTMLCanvasElement): number {
  const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((red, at) => at % 4 === 0 && Math.abs(red - data[at + 2]) > 80).length;
}
