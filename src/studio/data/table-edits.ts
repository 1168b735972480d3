import { kindOfName } from "../../profile/kinds.ts";
import { type Condition, columnOf } from "../../recipe/conditions.ts";
import { namesInFormula } from "../../recipe/formula-names.ts";
import { withTypes } from "../../recipe/column-types.ts";
import { insertStep, replaceStep } from "../../recipe/renames.ts";
import type { Columns } from "../../recipe/spark-text.ts";
import type { Step, StepOf } from "../../recipe/steps.ts";
import { askToPin } from "../reports/pin.tsx";
import type { Store } from "../ui/store.ts";
import type { RecipeFile } from "./steps/recipe-file.ts";
import { newStep } from "./steps/step-kinds.ts";
import type { Draft } from "./steps/StepDialog.tsx";
import {
  filterOfStep,
  filterSteps,
  fitView,
  stepOfFilter,
  UNFILTERED,
  type View,
  viewSteps,
} from "./view.ts";

export type TableEdits = ReturnType<typeof tableEdits>;

/** What the user can do to a table's recipe and view. `columns` are those after the last step. */
export function tableEdits(
  table: string,
  recipe: RecipeFile,
  viewStore: Store<View>,
  columns: Columns,
  open: (draft: Draft) => void,
) {
  const steps = () => recipe.state.get().steps ?? [];
  const view = () => fitView(viewStore.get(), columns);

  function setView({ ...change }: Partial<View>): void {
    if (change.sort) change.sort = withTypes(change.sort, columns);
    if (change.filters)
      change.filters = change.filters.map((filter) => filterOfStep(withTypes(stepOfFilter(filter), columns)));
    viewStore.patch(change);
  }

  function append(...added: Step[]): void {
    if (!recipe.state.get().steps) return;
    // A filter on a column that is about to be dropped becomes a step, so that its rows stay out.
    const dropped = added.flatMap((step) => (step.kind === "drop" ? step.columns : []));
    const { filters } = view();
    const kept = filters.filter((filter) =>
      (filter.test === "sql" ? namesInFormula(filter.text) : [columnOf(filter)]).some((name) =>
        dropped.some((gone) => gone.toLowerCase() === name?.toLowerCase()),
      ),
    );
    if (kept.length > 0) setView({ filters: filters.filter((filter) => !kept.includes(filter)) });
    recipe.change([...steps(), ...kept.map(stepOfFilter), ...added]);
  }

  function draftFilter(step: Step, replaced?: Condition): void {
    const accept = (accepted: Step) =>
      setView({
        filters: [
          ...view().filters.filter((other) => other !== replaced),
          (accepted as StepOf<"filter">).condition,
        ],
      });
    open({ step, verb: "Filter", before: steps(), columns, accept });
  }

  return {
    setView,
    /** Adds a step that needs no form. */
    take: (step: Step) => append(step),
    pin({ name: column, type }: Columns[number]): void {
      const measure = { column, aggregate: kindOfName(type) === "number" ? "sum" : "distinct" } as const;
      askToPin({ live: { kind: "number", table, measure }, isFiltered: filterSteps(view()).length > 0 });
    },
    sort: (sort: StepOf<"sort">) => setView({ sort }),
    filter: (column = columns[0]) => draftFilter(newStep("filter", column)),
    editFilter: (condition: Condition) => draftFilter(stepOfFilter(condition), condition),
    /** The last of `fixed` replaces the view's filter or sort at `place`. The others are added to the recipe. */
    fixView(place: number, fixed: Step[]): void {
      const [last, { filters, search }] = [fixed.at(-1), view()];
      if (place < filters.length)
        setView({
          filters: filters.toSpliced(place, 1, ...(last?.kind === "filter" ? [filterOfStep(last)] : [])),
        });
      else if (search && place === filters.length) setView({ search: "" });
      else setView({ sort: last?.kind === "sort" ? last : undefined });
      if (fixed.length > 1) append(...fixed.slice(0, -1));
    },
    keepView(): void {
      append(...viewSteps(view()));
      setView(UNFILTERED);
    },
    draft(kind: Step["kind"], column = columns[0]): void {
      const filters = filterSteps(view());
      const accept = (step: Step, withFilters: boolean) => {
        if (withFilters) setView({ filters: [], search: "" });
        append(...(withFilters ? filters : []), step);
      };
      open({ step: newStep(kind, column), verb: "Add step", before: steps(), columns, filters, accept });
    },
    insertStep(place: number, columnsBefore: Columns): void {
      open({
        step: newStep("filter", columnsBefore[0]),
        verb: "Insert step",
        before: steps().slice(0, place),
        columns: columnsBefore,
        isOfAnyKind: true,
        accept: (step) => recipe.change(insertStep(steps(), place, step)),
      });
    },
    editStep(place: number, columnsBefore: Columns): void {
      const accept = (step: Step) => recipe.change(replaceStep(steps(), place, [step]));
      open({
        step: steps()[place],
        verb: "Change step",
        before: steps().slice(0, place),
        columns: columnsBefore,
        accept,
      });
    },
  };
}
