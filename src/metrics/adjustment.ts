/**
 * Adjustment identification distances (Henckel, Würtzen and Weichwald 2024): the ordered pairs whose causal effect
 * comes out wrong in the truth when the guess chooses what to adjust for. On DAGs the parent distance is the
 * structural intervention distance of Peters and Bühlmann (2015).
 */
import type { ParentSets } from '#src/graph/dag.ts';
import type { MarkedGraph } from './marked-graph.ts';

export type Adjustment = 'parents' | 'ancestors' | 'optimal';

/** 1 for each member. */
type Members = Uint8Array;

/** The guess and the truth have no directed cycle. Takes time d·edges, and d²·edges for `optimal`. */
export function adjustmentDistance(guess: MarkedGraph, truth: MarkedGraph, adjustment: Adjustment): number {
  const [guessOnward, trueOnward] = [guess, truth].map(({ children, neighbours }) =>
    children.map((set, variable) => [...set, ...neighbours[variable]]),
  );
  let mistakes = 0;
  for (let cause = 0; cause < guess.size; cause++) {
    const claimed = reach(guessOnward, guessOnward[cause], cause);
    const possible = reach(trueOnward, trueOnward[cause], cause);
    // An effect is not identified when a possibly directed path to it starts with an undirected edge.
    const guessOpen = reach(guessOnward, guess.neighbours[cause], cause);
    const trueOpen = reach(trueOnward, truth.neighbours[cause], cause);
    const isInvalid = adjuster(guess, truth, cause, adjustment);
    if (adjustment === 'parents') {
      claimed.fill(1);
      for (const parent of guess.parents[cause]) claimed[parent] = 0;
    }
    for (let effect = 0; effect < guess.size; effect++) {
      if (effect === cause) continue;
      if (!claimed[effect]) mistakes += possible[effect];
      else if (guessOpen[effect] !== trueOpen[effect]) mistakes++;
      else if (!trueOpen[effect]) mistakes += isInvalid(effect);
    }
  }
  return mistakes;
}

/** For each effect, 1 if the set that the guess adjusts for is not valid in the truth. */
function adjuster(guess: MarkedGraph, truth: MarkedGraph, cause: number, adjustment: Adjustment) {
  if (adjustment !== 'optimal') {
    const further = adjustment === 'ancestors' ? guess.parents : guess.parents.map(() => []);
    const invalid = invalidFor(truth, cause, reach(further, guess.parents[cause], cause));
    return (effect: number): number => invalid[effect];
  }
  const descendants = reach(guess.children, guess.children[cause], cause);
  return (effect: number): number => {
    const ancestors = reach(guess.parents, [effect], cause);
    const adjusted = new Uint8Array(guess.size);
    for (let mediator = 0; mediator < guess.size; mediator++) {
      if (!ancestors[mediator] || !descendants[mediator]) continue;
      for (const parent of guess.parents[mediator]) if (parent !== cause && !descendants[parent]) adjusted[parent] = 1;
    }
    return invalidFor(truth, cause, adjusted)[effect];
  };
}

/** `starts`, and whatever `steps` lead to from them without passing `avoided`. */
function reach(steps: ParentSets, starts: readonly number[], avoided: number): Members {
  const reached = new Uint8Array(steps.length);
  const stack = [...starts];
  for (let variable = stack.pop(); variable !== undefined; variable = stack.pop()) {
    if (reached[variable] || variable === avoided) continue;
    reached[variable] = 1;
    for (const next of steps[variable]) if (!reached[next]) stack.push(next);
  }
  return reached;
}

// A walk's state: how it arrived at its last variable, plus what kind of walk it is so far.
const [FROM_PARENT, FROM_CHILD, FROM_NEIGHBOUR] = [0, 1, 2];
const [CAUSAL, CAUSAL_BLOCKED, CONFOUNDING] = [0, 3, 6];
const STATES = 9;

/** The effects of `cause` for which `adjusted` blocks a causal walk, or leaves another walk open. */
function invalidFor({ size, parents, children, neighbours }: MarkedGraph, cause: number, adjusted: Members): Members {
  const invalid = adjusted.slice();
  const seen = new Uint8Array(size * STATES);
  const stack: number[] = [];
  const visit = (variables: readonly number[], state: number): void => {
    for (const variable of variables) {
      if (variable === cause || seen[variable * STATES + state]) continue;
      seen[variable * STATES + state] = 1;
      stack.push(variable * STATES + state);
    }
  };
  visit(children[cause], CAUSAL + FROM_PARENT);
  visit(neighbours[cause], CAUSAL + FROM_NEIGHBOUR);
  visit(parents[cause], CONFOUNDING + FROM_CHILD);
  for (let item = stack.pop(); item !== undefined; item = stack.pop()) {
    const variable = Math.floor(item / STATES);
    const arrival = item % CAUSAL_BLOCKED;
    const kind = (item % STATES) - arrival;
    const blocks = adjusted[variable] === 1;
    if (kind !== CAUSAL) invalid[variable] = 1;
    if (kind !== CAUSAL_BLOCKED && arrival === (blocks ? FROM_PARENT : FROM_CHILD)) {
      visit(parents[variable], CONFOUNDING + FROM_CHILD);
    }
    if (kind === CONFOUNDING && blocks) continue;
    visit(children[variable], (blocks ? CAUSAL_BLOCKED : kind) + FROM_PARENT);
    visit(neighbours[variable], (blocks ? CAUSAL_BLOCKED : kind) + FROM_NEIGHBOUR);
  }
  return invalid;
}
