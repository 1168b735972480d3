/** A lesson as the course lists it. Its text and code are in `lessons/ID.md`, and are fetched when it is opened. */
export interface Lesson {
  id: string;
  title: string;
  summary: string;
  minutes: number;
  topics: string[];
  /** The ids that its cells pass to `checkAnswer`. */
  exercises: string[];
  /** It can be taken in TypeScript, as well as in PySpark. */
  hasTypeScript?: true;
}

/** The name that a student's copy starts with. */
export const fileNameOf = ({ title }: Lesson): string => `${title.replace("?", "")}.ipynb`;
