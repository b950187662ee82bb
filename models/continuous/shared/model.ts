/** What the continuous searchers optimise: a differentiable model of variables given the others. */
import { isAllowed, type Knowledge } from '#src/graph/knowledge.ts';
import { type Matrix, zeros } from '#src/numeric/matrix.ts';
import type { Workspace } from '#src/numeric/workspace.ts';

export interface Model {
  /** Workspace arrays, as is `gradient`. */
  readonly parameters: Float64Array;
  readonly gradient: Float64Array;
  readonly wiring: Wiring;
  /** The loss at `parameters`. Overwrites `gradient`. */
  loss(): number;
  /** Overwrites `gradient` at less cost, when the parameters are near those of the latest `loss`. */
  nearbyGradient?(): void;
}

export type EdgeTest = (from: number, to: number) => boolean;

/** Whether an edge is neither a loop, nor forbidden, nor against a tier or a required edge. */
export function permittedBy(knowledge: Knowledge | undefined): EdgeTest {
  return (from, to) => isAllowed(knowledge, from, to) && !knowledge?.earlier[from].includes(to);
}

/** Which parameters carry which edges. An edge may have many parameters, and an interaction carries several edges. */
export class Wiring {
  /** The number of variables. */
  readonly size: number;
  /** Link k joins parameter `parameterOf[k]` to the cell `edgeOf[k]` of a size × size matrix. */
  readonly parameterOf: Int32Array;
  readonly edgeOf: Int32Array;

  constructor(size: number, list: (link: (parameter: number, from: number, to: number) => void) => void) {
    let count = 0;
    list(() => count++);
    [this.size, this.parameterOf, this.edgeOf] = [size, new Int32Array(count), new Int32Array(count)];
    count = 0;
    list((parameter, from, to) => {
      this.parameterOf[count] = parameter;
      this.edgeOf[count++] = from * size + to;
    });
  }

  /** For a terms × targets matrix of coefficients, where a term is a product of variables. */
  static ofTerms(size: number, terms: readonly (readonly number[])[], targets: readonly number[]): Wiring {
    return new Wiring(size, (link) => {
      for (const [row, term] of terms.entries()) {
        for (const from of term)
          for (const [column, to] of targets.entries()) link(row * targets.length + column, from, to);
      }
    });
  }

  /** For each edge, the sum of the squares of its parameters. */
  strengths(parameters: Float64Array, out: Matrix = zeros(this.size, this.size)): Matrix {
    const { parameterOf, edgeOf } = this;
    const cells = out.data.fill(0);
    for (let k = 0; k < edgeOf.length; k++) cells[edgeOf[k]] += parameters[parameterOf[k]] * parameters[parameterOf[k]];
    return out;
  }

  /** For each edge, the Euclidean length of its parameters. */
  lengths(parameters: Float64Array): Matrix {
    return { rows: this.size, cols: this.size, data: this.strengths(parameters).data.map(Math.sqrt) };
  }

  /** Given the derivatives of a function of the strengths, adds to `ridge` what makes ridge∘parameters its gradient. */
  addRidge({ data: derivatives }: Matrix, ridge: Float64Array): void {
    const { parameterOf, edgeOf } = this;
    for (let k = 0; k < edgeOf.length; k++) ridge[parameterOf[k]] += 2 * derivatives[edgeOf[k]];
  }

  /** Writes `value` for every parameter that carries an edge that passes the test. */
  assign(out: Float64Array, value: number, test: EdgeTest): Float64Array {
    const { size, parameterOf, edgeOf } = this;
    for (let k = 0; k < edgeOf.length; k++) {
      if (test(Math.floor(edgeOf[k] / size), edgeOf[k] % size)) out[parameterOf[k]] = value;
    }
    return out;
  }
}

/** 1 for each permitted edge and 0 for the others. */
export function edgeMask(size: number, knowledge: Knowledge | undefined, workspace: Workspace): Float64Array {
  const isPermitted = permittedBy(knowledge);
  const mask = workspace.float64(size * size);
  for (let k = 0; k < mask.length; k++) mask[k] = Number(isPermitted(Math.floor(k / size), k % size));
  return mask;
}
