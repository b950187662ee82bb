/** Draws missing cells again, each given its parents, its children and their other parents (Metropolis within Gibbs). */
import type { Steps } from '#src/method/steps.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { type Coding, drawMember } from './coding.ts';
import type { Conditional } from './conditional.ts';

export interface Network {
  readonly codings: readonly Coding[];
  /** Those of the families that have a missing cell anywhere. */
  readonly conditionals: readonly Conditional[];
}

/** A family that a variable is in, and its place there. */
interface Role {
  readonly conditional: Conditional;
  readonly member: number;
}

const PROPOSALS = 4;
/** A measurement's step is its noise times a factor between these, so that it can both cross to another mode and settle. */
const [SHORTEST_STEP, LONGEST_STEP] = [0.7, 5];
const STEP_RANGE = Math.log(LONGEST_STEP / SHORTEST_STEP);

/** Overwrites the filled cells of `data` in the given rows. */
export function* redraw(
  data: Dataset,
  { codings, conditionals }: Network,
  rows: ArrayLike<number>,
  sweeps: number,
  random: Random,
): Steps {
  const { columns, filled = [], intervened } = data;
  const gapped = filled.flatMap((mask, variable) => {
    if (!mask) return [];
    const roles = conditionals
      .map((conditional): Role => ({ conditional, member: conditional.members.indexOf(variable) }))
      .filter(({ member }) => member >= 0);
    const spread = roles.find(({ member }) => member === 0)?.conditional.spread ?? codings[variable].spread;
    return [{ variable, mask, roles, spread }];
  });

  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const missing = gapped.filter(({ mask }) => mask[row]);
    // Where an experiment set a variable, its parents say nothing of it.
    const counts = ({ conditional }: Role): boolean => !intervened?.[conditional.members[0]]?.[row];
    const rolesOf = missing.map(({ roles }) => (intervened ? roles.filter(counts) : roles));
    for (const roles of rolesOf) {
      for (const { conditional } of roles) conditional.load(row);
    }
    for (let sweep = 0; sweep < sweeps; sweep++) {
      for (const [k, { variable, spread }] of missing.entries())
        columns[variable][row] = walk(columns[variable][row], codings[variable], spread, rolesOf[k], random);
    }
    if (i % 64 === 0) yield i / rows.length;
  }
}

/** A few steps of one cell's chain. Every proposal is symmetric, so the ratio of densities decides. */
function walk(
  start: number,
  { classes, lowest, highest }: Coding,
  spread: number,
  roles: readonly Role[],
  random: Random,
): number {
  let value = start;
  let logDensity = logDensityAt(value, roles);
  for (let step = 0; step < PROPOSALS; step++) {
    const proposal = classes
      ? drawMember(classes, random)
      : value + random.normal() * spread * SHORTEST_STEP * Math.exp(STEP_RANGE * random.next());
    if (proposal === value || proposal < lowest || proposal > highest) continue;
    const proposed = logDensityAt(proposal, roles);
    if (Math.log(random.next()) < proposed - logDensity) [value, logDensity] = [proposal, proposed];
  }
  for (const { conditional, member } of roles) conditional.set(member, value);
  return value;
}

function logDensityAt(value: number, roles: readonly Role[]): number {
  let total = 0;
  for (const { conditional, member } of roles) {
    conditional.set(member, value);
    total += conditional.logDensity();
  }
  return total;
}
