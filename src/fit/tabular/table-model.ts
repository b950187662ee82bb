/**
 * A category, or a number with few values, as a table of counts for each setting of its parents: BDeu (Heckerman, Geiger
 * and Chickering 1995), which gives equivalent graphs the same length. A parent with many values is cut into bins.
 */
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { Design, DesignVariable } from '../local/design.ts';
import { levelDistribution } from '../local/discrete-distribution.ts';
import { termsFor } from '../local/least-squares.ts';
import type { FittedDistribution, LocalModel, LocalProblem } from '../local/model.ts';
import { LINEAR } from '../local/model-classes.ts';
import { DEPARTURE_PRICE, densityOffset, edgePrice } from '../local/prices.ts';
import { dirichletCost } from './dirichlet.ts';

/** The prior's weight, in rows: BDeu's equivalent sample size, within the usual range of 1 to 10. */
const PRIOR_ROWS = 4;

type TableProblem = Pick<LocalProblem, 'design' | 'target' | 'parents'>;

export const tableModel: LocalModel = {
  name: 'tabular',
  applies: ({ target, allowed }) => target.isDiscrete && (!target.response || allowed.nonGaussian),
  fit(problem) {
    const { design, target, parents } = problem;
    problem.spend(2 * target.rows.length * (parents.length + 2));
    const cost = tableCoder(problem)() + tablePrice(problem);
    const { terms } = termsFor(design, parents, LINEAR);
    return [{ model: 'tabular', cost, terms, distribution: () => tableDistribution(problem) }];
  },
};

/** Nats for a table's edges, and what makes a number's probabilities comparable with its densities. */
export function tablePrice(problem: TableProblem): number {
  const { design, target, parents } = problem;
  const asDensity = target.response ? DEPARTURE_PRICE + target.rows.length * densityOffset(problem) : 0;
  return asDensity + sum(parents.map((parent) => tableEdgePrice(design, design.variables[parent])));
}

/** An edge from a measurement costs what its reverse would in a regression, so that the price favours neither. */
export function tableEdgePrice(design: Design, parent: DesignVariable): number {
  return parent.isDiscrete ? Math.log(design.variables.length) : edgePrice(design);
}

/** Gives the table's cost in nats with the parents and, if there is one, a further parent. The parents are counted once. */
export function tableCoder(problem: TableProblem): (further?: DesignVariable) => number {
  const { rows, levels } = problem.target;
  const settings = settingsOf(problem);
  const fits = (count: number): boolean => count === 1 || count <= rows.length / 2;
  if (!fits(settings)) return () => Number.POSITIVE_INFINITY;

  const places = placesOf(problem);
  const stride = levels * settings;
  return (further) => {
    if (!fits(settings * (further?.levels ?? 1))) return Number.POSITIVE_INFINITY;
    const counts = new Int32Array(stride * (further?.levels ?? 1));
    if (further) countWith(counts, places, stride, further.cells, rows);
    else for (let i = 0; i < places.length; i++) counts[places[i]]++;
    return dirichletCost(counts, levels, PRIOR_ROWS / counts.length);
  };
}

function settingsOf({ design, parents }: TableProblem): number {
  return parents.reduce((product, parent) => product * design.variables[parent].levels, 1);
}

/** The posterior mean of the table. */
function tableDistribution(problem: LocalProblem): FittedDistribution {
  const { design, target, parents } = problem;
  const counts = new Float64Array(target.levels * settingsOf(problem));
  counts.fill(PRIOR_ROWS / counts.length);
  for (const place of placesOf(problem)) counts[place]++;
  return levelDistribution(problem, (point) => {
    const setting = parents.reduceRight(
      (total, parent) => total * design.variables[parent].levels + point.cell(parent),
      0,
    );
    return range(target.levels).map((level) => counts[setting * target.levels + level]);
  });
}

/** Each coded row's cell of the table. The variable's own level changes fastest. */
function placesOf({ design, target, parents }: TableProblem): Int32Array {
  const { rows, cells, levels } = target;
  const places = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) places[i] = cells[rows[i]];
  let stride = levels;
  for (const parent of parents) {
    const { cells: parentCells, levels: parentLevels } = design.variables[parent];
    for (let i = 0; i < rows.length; i++) places[i] += stride * parentCells[rows[i]];
    stride *= parentLevels;
  }
  return places;
}

function countWith(counts: Int32Array, places: Int32Array, stride: number, cells: Uint8Array, rows: Int32Array): void {
  if (rows.length === cells.length) for (let i = 0; i < places.length; i++) counts[places[i] + stride * cells[i]]++;
  else for (let i = 0; i < places.length; i++) counts[places[i] + stride * cells[rows[i]]]++;
}
