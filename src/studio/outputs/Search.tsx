import { ranked, type SearchProgress } from "../../core/output.ts";
import { TextTable } from "../ui/TextTable.tsx";
import "./search.css";

const [WIDTH, HEIGHT, LEFT, MARGIN, FOOT] = [300, 170, 54, 10, 22];
const MOST_ROWS = 100;

const scoreText = (score: number | undefined): string => score?.toPrecision(5) ?? "–";

/** The settings tried so far, as a ranking and as a chart. */
export function Search({ search }: { search: SearchProgress }) {
  if (search.finished.length === 0) return null;
  const rows = ranked(search).map(({ values, score }) => [...values, scoreText(score)]);
  return (
    <div className="search-results">
      <div className="ranking" tabIndex={0} role="region" aria-label="Settings tried, the best first">
        <TextTable head={[...search.parameters, search.metric]} rows={rows.slice(0, MOST_ROWS)} />
      </div>
      <ScoresSoFar search={search} />
    </div>
  );
}

/** Plain SVG, because it is redrawn many times a second while the user may be typing. */
function ScoresSoFar({ search: { finished, total, metric, isLargerBetter } }: { search: SearchProgress }) {
  const scored = finished.flatMap(({ score }, at) => (score === undefined ? [] : [{ score, at }]));
  if (scored.length === 0) return null;
  const [low, high] = [Math.min, Math.max].map((pick) =>
    scored.reduce((end, { score }) => pick(end, score), scored[0].score),
  );
  const x = (at: number) => LEFT + MARGIN + (at / Math.max(1, total - 1)) * (WIDTH - LEFT - 2 * MARGIN);
  const y = (score: number) =>
    MARGIN + (high > low ? (high - score) / (high - low) : 0.5) * (HEIGHT - FOOT - 2 * MARGIN);
  const steps: number[][] = [];
  let best = scored[0].score;
  for (const { score, at } of scored) {
    steps.push([x(at), y(best)]);
    best = (isLargerBetter ? Math.max : Math.min)(best, score);
    steps.push([x(at), y(best)]);
  }
  return (
    <svg
      viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
      role="img"
      aria-label={`${metric} of each setting. The best is ${scoreText(best)}.`}
    >
      {[...new Set([low, high])].map((end) => (
        <g key={end}>
          <line x1={LEFT} x2={WIDTH} y1={y(end)} y2={y(end)} />
          <text x={LEFT - 6} y={y(end) + 4} textAnchor="end">
            {scoreText(end)}
          </text>
        </g>
      ))}
      <polyline points={steps.join(" ")} />
      {scored.map(({ score, at }) => (
        <circle key={at} cx={x(at)} cy={y(score)} r={3} />
      ))}
      <text x={(LEFT + WIDTH) / 2} y={HEIGHT - 4} textAnchor="middle">
        Each setting, and the best so far
      </text>
    </svg>
  );
}
