import { expect, type Locator } from "@playwright/test";
import type { Lesson } from "../src/tutorials/lesson.ts";
import type { Studio } from "./studio.ts";

/** What a lesson has printed, in any browser. Its cells are found by a piece of their code. */
export class PrintedLesson {
  constructor(
    protected readonly lesson: Lesson,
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
    lesson: Lesson,
  ) {
    super(lesson, (position) => studio.output(position).innerText());
  }

  static async start(studio: Studio, lesson: Lesson): Promise<OpenLesson> {
    await studio.goTo("Learn");
    await studio.page
      .getByRole("listitem")
      .filter({ hasText: lesson.title })
      .getByRole("button", { name: /Start/ })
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
    await expect(chart.locator("svg.marks")).toBeVisible();
    return chart;
  }

  async edit(code: string, change: (source: string) => string): Promise<void> {
    const position = this.position(code);
    await this.studio.cell(position).scrollIntoViewIfNeeded();
    await this.studio.setSource(position, change(this.lesson.cells[position - 1].source));
  }

  /** Fills in an exercise, runs it, and returns the verdict. */
  async answer(exercise: string, answer: string): Promise<Locator> {
    await this.edit(exercise, (source) => source.replace("undefined", answer));
    await this.studio.runCell(this.position(exercise));
    return this.output(exercise, "verdict");
  }

  async runAll(timeout?: number): Promise<void> {
    await this.studio.runAll(timeout);
    await expect(this.studio.page.locator('[data-output="error"]')).toHaveText([]);
  }
}
