/** Which edges differ between two conditions. */
import { DIFFERENCE_OPTIONS, findChanges, variantFor } from '#models/difference/difference.ts';
import { EspalierError } from '#src/errors.ts';
import { positionsIn } from '#src/graph/dag.ts';
import type { Graph } from '#src/graph/graph.ts';
import { resolveOptions } from '#src/method/options.ts';
import { count, listNames, quote } from '#src/wording.ts';
import { loadConditions } from './pipeline/conditions.ts';
import { tidy } from './pipeline/result.ts';
import { withRun } from './pipeline/run.ts';
import { checkSettings, type DataInput, type RunSettings } from './pipeline/settings.ts';

export type DiffSettings = Omit<RunSettings, 'interventions' | 'redis'>;

/** A graph whose edges are those that changed. */
export interface Difference extends Graph {
  /** The variables whose noise variance changed. Only the variant `joint` tells. */
  readonly noiseChanges?: readonly { readonly name: string; readonly varianceA: number; readonly varianceB: number }[];
}

/** Finds the edges of a linear model whose weights differ between two tables. Columns are matched by name. */
export async function diff(a: DataInput, b: DataInput, settings: DiffSettings = {}): Promise<Difference> {
  const options = checkDiffSettings(settings);
  return withRun(settings, async ({ context, warnings, engine }) => {
    const { conditions, nodes } = await loadConditions([a, b], settings, context.warn);
    const found = await findChanges(conditions, options, context);
    const [{ names, rows: rowsA }, { rows: rowsB }] = conditions;
    const positions = positionsIn(found.order);
    const edges = found.edges
      .toSorted((x, y) => positions[x.from] - positions[y.from] || positions[x.to] - positions[y.to])
      .map(({ from, to, directed = true, ...facts }) => ({ from: names[from], to: names[to], directed, ...facts }));
    const noiseChanges = found.noiseChanges?.map(({ variable, ...variances }) => ({
      name: names[variable],
      ...variances,
    }));
    const noisy = noiseChanges?.map(({ name }) => name) ?? [];
    const summary =
      `${count(edges.length, 'edge')} changed between A (${count(rowsA, 'row')}) and B (${count(rowsB, 'row')}).` +
      (noisy.length > 0 ? ` The noise changed in ${listNames(noisy)}.` : '');
    return tidy({
      format: 'espalier.graph',
      version: 1,
      nodes,
      order: [...nodes.filter((name) => !names.includes(name)).sort(), ...found.order.map((j) => names[j])],
      edges,
      noiseChanges,
      method: 'diff',
      pruner: null,
      options: Object.fromEntries(Object.entries(options).filter(([, value]) => value !== null)),
      seed: settings.seed ?? 0,
      engine: engine(),
      rows: rowsA + rowsB,
      warnings: warnings(),
      details: { summary, variant: variantFor(options), rowsA, rowsB, ...found.details },
    });
  });
}

/** Refuses whatever can be refused without the tables, and gives the checked options. */
export function checkDiffSettings(settings: RunSettings) {
  checkSettings('diff', settings, []);
  const unwanted = (['interventions', 'redis'] as const).find((key) => settings[key] !== undefined);
  if (unwanted) throw new EspalierError('bad-option', `diff has no setting ${quote(unwanted)}. Leave it out.`);
  const options = resolveOptions('diff', DIFFERENCE_OPTIONS, settings.options);
  variantFor(options);
  return options;
}
