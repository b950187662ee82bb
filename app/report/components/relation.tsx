/** An edge's plot: the effect against the cause, with the effect's other causes allowed for. */
import type { VNode } from 'preact';
import { useCallback, useState } from 'preact/hooks';
import type { Findings } from '../findings.ts';
import type { PlotColumn, SampledColumn } from '../plot-data.ts';
import type { Scene, SceneEdge } from '../scene.ts';
import { adjust } from './trend.ts';
import { Check, Plot } from './widgets.tsx';

const FEWEST_ROWS = 10;

export function Relation({
  scene,
  columns,
  edge,
}: {
  scene: Scene;
  columns: Findings['columns'];
  edge: SceneEdge;
}): VNode | null {
  // Unadjusted, a plot can even slope against its edge's sign.
  const [wantsAdjusted, setAdjusted] = useState(true);
  const [cause, effect] = [columns[edge.from], columns[edge.to]];
  const others = scene.edges
    .filter((other) => other !== edge && other.to === edge.to && other.verdict !== 'missing' && !other.lag)
    .flatMap((other) => columns[other.from] ?? []);
  const pair = cause && effect && !edge.lag ? [cause, effect] : [];
  const hasRows = (wanted: readonly SampledColumn[]): boolean =>
    pair.length > 0 && completeRows(wanted)[0].values.length >= FEWEST_ROWS;
  const canAdjust = others.length > 0 && !effect?.labels && hasRows([...pair, ...others]);
  const isAdjusted = canAdjust && wantsAdjusted;
  const draw = useCallback(
    ({ relationPlot }: typeof import('./plots.ts')) => {
      const [x, y, ...rest] = completeRows(isAdjusted ? [...pair, ...others] : pair);
      const [causeName, effectName] = [scene.names[edge.from], scene.names[edge.to]];
      if (!isAdjusted) return relationPlot(x, y, causeName, effectName);
      return relationPlot(x, { values: adjust(y.values, x, rest) }, causeName, `${effectName}, adjusted`);
    },
    [edge, isAdjusted],
  );
  if (!hasRows(pair)) return null;
  return (
    <>
      <Plot draw={draw} />
      {canAdjust && (
        <Check checked={wantsAdjusted} onChange={setAdjusted}>
          Allow for {others.length === 1 ? 'one other variable' : `${others.length} other variables`}
        </Check>
      )}
    </>
  );
}

function completeRows(columns: readonly SampledColumn[]): PlotColumn[] {
  const rows = [...columns[0].values.keys()].filter((row) => columns.every(({ values }) => values[row] !== null));
  return columns.map(({ values, labels }) => ({ values: rows.map((row) => Number(values[row])), labels }));
}
