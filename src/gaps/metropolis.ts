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

/** A family that a variable is a parent in, and its place there. */
interface Role {
  readonly conditional: Conditional;
  readonly member: number;
}

/** All that a cell's value depends on. */
interface Blanket {
  readonly coding: Coding;
  /** Absent where an experiment set the variable, since its parents then say nothing of it. */
  readonly own?: Conditional;
  readonly children: readonly Role[];
  /** How many proposals a visit makes. */
  readonly steps: number;
}

/** Among straight lines the Gaussian start is nearly right, and only the noise's shape is left to find. */
const STEPS = { linear: 2, curved: 8 };
/** A measurement's step is its noise times a factor between these, so that it can settle where a child pins it down. */
const [SHORTEST_STEP, LONGEST_STEP] = [0.2, 2];
const STEP_RANGE = Math.log(LONGEST_STEP / SHORTEST_STEP);

/** Overwrites the filled cells of `data` in the given rows. */
export function* redraw(
  data: Dataset,
  network: Network,
  rows: ArrayLike<number>,
  sweeps: number,
  random: Random,
): Steps {
  const { columns, filled = [], intervened } = data;
  const gapped = filled.flatMap((mask, variable) =>
    mask ? [{ variable, mask, usual: blanketOf(network, variable) }] : [],
  );
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    for (let sweep = 0; sweep < sweeps; sweep++) {
      for (const { variable, mask, usual } of gapped) {
        if (!mask[row]) continue;
        const blanket = intervened ? withoutSet(usual, (other) => intervened[other]?.[row] === 1) : usual;
        blanket.own?.load(row);
        for (const { conditional } of blanket.children) conditional.load(row);
        columns[variable][row] = walk(columns[variable][row], blanket, random);
      }
    }
    if (i % 64 === 0) yield i / rows.length;
  }
}

function blanketOf({ codings, conditionals }: Network, variable: number): Blanket {
  const families = conditionals.filter(({ members }) => members.includes(variable));
  const roles = families.map((conditional) => ({ conditional, member: conditional.members.indexOf(variable) }));
  return {
    coding: codings[variable],
    own: families.find(({ members }) => members[0] === variable),
    children: roles.filter(({ member }) => member > 0),
    steps: families.every(({ isLinear }) => isLinear) ? STEPS.linear : STEPS.curved,
  };
}

function withoutSet(blanket: Blanket, isSet: (variable: number) => boolean): Blanket {
  const { own, children } = blanket;
  return {
    ...blanket,
    own: own && isSet(own.members[0]) ? undefined : own,
    children: children.filter(({ conditional }) => !isSet(conditional.members[0])),
  };
}

/**
 * A few steps of one cell's chain. A class is proposed at random. A measurement is by turns drawn from its own
 * conditional, which then cancels from the ratio of densities, and moved by a symmetric step.
 */
function walk(start: number, { coding, own, children, steps }: Blanket, random: Random): number {
  const { classes, lowest, highest } = coding;
  let value = start;
  let ofOwn = ownDensity(value, own);
  let ofChildren = childrenDensity(value, children);
  for (let step = 0; step < steps; step++) {
    const isDrawn = !classes && own && step % 2 === 0;
    let proposal: number;
    if (classes) proposal = drawMember(classes, random);
    else if (isDrawn) proposal = own.draw(random);
    else
      proposal =
        value + random.normal() * (own ?? coding).spread * SHORTEST_STEP * Math.exp(STEP_RANGE * random.next());
    if (proposal === value || proposal < lowest || proposal > highest) continue;
    const nextOfOwn = ownDensity(proposal, own);
    const nextOfChildren = childrenDensity(proposal, children);
    if (Math.log(random.next()) >= nextOfChildren - ofChildren + (isDrawn ? 0 : nextOfOwn - ofOwn)) continue;
    value = proposal;
    ofOwn = nextOfOwn;
    ofChildren = nextOfChildren;
  }
  own?.set(0, value);
  for (const { conditional, member } of children) conditional.set(member, value);
  return value;
}

function ownDensity(value: number, own?: Conditional): number {
  own?.set(0, value);
  return own?.logDensity() ?? 0;
}

function childrenDensity(value: number, children: readonly Role[]): number {
  let total = 0;
  for (const { conditional, member } of children) {
    conditional.set(member, value);
    total += conditional.logDensity();
  }
  return total;
}
