import { type ChangeQuestion, renamedQuestion } from "../../drivers/question.ts";
import { type Condition, columnOf } from "../../recipe/conditions.ts";
import { type Rename, renameBetween, renamedStep } from "../../recipe/renames.ts";
import type { Columns } from "../../recipe/spark-text.ts";
import type { Step, StepOf } from "../../recipe/steps.ts";
import { followColumns } from "../reports/pin.tsx";
import { Store } from "../ui/store.ts";
import { ChartFile } from "./chart-file.ts";
import type { Comparison, GroupSearch } from "./groups/question.ts";
import { RecipeFile } from "./steps/recipe-file.ts";

export const TABS = {
  rows: "Rows",
  columns: "Columns",
  chart: "Chart",
  correlations: "Correlations",
  missing: "Missing",
  groups: "Find groups",
  compare: "Compare groups",
  change: "Why did it change?",
};

/** A condition, with the types that it was made for. */
export type Filter = Condition & Pick<Step, "madeFor">;

export const stepOfFilter = ({ madeFor, ...condition }: Filter): StepOf<"filter"> => ({
  kind: "filter",
  madeFor,
  condition,
});
export const filterOfStep = ({ condition, madeFor }: StepOf<"filter">): Filter => ({ ...condition, madeFor });

/** The tab, filters and sort of a table. They apply to every tab, and are not part of the recipe. */
export interface View {
  tab: keyof typeof TABS;
  filters: Filter[];
  search: string;
  sort?: StepOf<"sort">;
  groups?: GroupSearch;
  comparison?: Comparison;
  change?: ChangeQuestion;
}

export const UNFILTERED = { filters: [], search: "", sort: undefined };

const views = new Map<string, Store<View>>();

/** A file's view lasts until the page is left. It follows its columns through every renaming. */
export function viewOf(path: string): Store<View> {
  const known = views.get(path);
  if (known) return known;
  const view = new Store<View>({ tab: "rows", ...UNFILTERED });
  const [recipe, chartFile] = [RecipeFile.of(path).state, ChartFile.of(path)];
  let before = recipe.get().steps;
  recipe.subscribe(() => {
    const { steps, isOurs } = recipe.get();
    if (before && steps) {
      const rename = renameBetween(before, steps);
      view.set(renamedView(view.get(), rename));
      // The tab that changes the steps changes the stored charts and reports.
      if (isOurs && [...before, ...steps].some(({ kind }) => kind === "rename")) {
        chartFile.rename(rename);
        followColumns(path, rename);
      }
    }
    before = steps;
  });
  views.set(path, view);
  return view;
}

function renamedView(view: View, rename: Rename): View {
  const { filters, sort, groups, comparison } = view;
  const { by, value } = comparison ?? {};
  return {
    ...view,
    filters: filters.map((filter) => filterOfStep(renamedStep(stepOfFilter(filter), rename))),
    sort: sort && renamedStep(sort, rename),
    groups: groups && { ...groups, columns: groups.columns.map(rename) },
    comparison: comparison && { by: by && rename(by), value: value && rename(value) },
    change: view.change && renamedQuestion(view.change, rename),
  };
}

export function forgetView(path: string): void {
  views.get(path)?.set({ tab: "rows", ...UNFILTERED });
}

/** The view without a sort by a column that a step has taken away. A filter stays, and says that it cannot be applied. */
export function fitView(view: View, columns: Columns): View {
  return columns.some(({ name }) => name === view.sort?.column) ? view : { ...view, sort: undefined };
}

export function filterSteps({ filters, search }: Pick<View, "filters" | "search">): Step[] {
  const all: Filter[] = search ? [...filters, { test: "search", text: search }] : filters;
  return all.map(stepOfFilter);
}

export function viewSteps(view: View): Step[] {
  return [...filterSteps(view), ...(view.sort ? [view.sort] : [])];
}

/** The filters with this one in place of those on its column. */
export function withFilter(
  filters: Condition[],
  column: string,
  condition: Condition | undefined,
): Condition[] {
  return [...filters.filter((other) => columnOf(other) !== column), ...(condition ? [condition] : [])];
}
