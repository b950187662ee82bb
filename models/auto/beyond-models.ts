/**
 * Notices early that no model will fit, as on most real tables. The directions will then come from the cues, so a long
 * search for the best order under the models would be wasted.
 */
import { edgesOf } from '#src/graph/dag.ts';
import { range } from '#src/numeric/matrix.ts';
import type { MdlChooser } from '#src/scores/mdl/mdl-chooser.ts';
import { Associations } from '#src/search/directions/associations.ts';
import { measureMisfit } from '#src/search/directions/misfit.ts';
import type { Arrangement } from '#src/search/order-search.ts';
import { type Dataset, selectRows } from '#src/table/dataset.ts';

/**
 * For the sum of the measures of misfit. After one round of kernel fits, nine simulated tables gave at most 0.5, and
 * ten of eleven real ones at least 2.8.
 */
const MOST_MISFIT = 2.2;
/** The measures grow with the rows, and those were taken on at most this many. */
const MOST_ROWS = 2000;

/** Whether a graph, under a chooser's models, is too far from the table for a better order to mend it. */
export type MisfitTest = (graph: Arrangement, chooser: MdlChooser) => boolean;

export function misfitTest(data: Dataset): MisfitTest {
  const first = selectRows(data, range(Math.min(data.rows, MOST_ROWS)));
  let associations: Associations | undefined;
  return ({ order, families }, chooser) => {
    associations ??= new Associations(first);
    const fits = families.map(({ variable, parents }) => chooser.fit(variable, parents));
    const rowQuantiles = (variable: number) => ({
      rows: chooser.design.variables[variable].rows,
      quantiles: fits[variable].distribution().rowQuantiles(),
    });
    const edges = edgesOf(families.map(({ parents }) => parents));
    const fitted = { data, order, edges, models: fits.map(({ model }) => model), rowQuantiles };
    const { onParents, onOthers, uneven, ties, heaping } = measureMisfit(fitted, first, associations);
    return onParents + onOthers + uneven + ties + heaping > MOST_MISFIT;
  };
}
