/**
 * An additive model whose errors may be correlated: an acyclic graph with `<->` edges, each standing for a hidden cause.
 * Its cost, in nats, is a sum over districts, the groups that those edges join. Each district is fitted once.
 */
import { magOfDag } from '#src/graph/ancestral/mag.ts';
import { MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { type DistrictFit, type Equation, errorCovariance, fitDistrict, solveRegression } from './district-fit.ts';
import type { Terms } from './terms.ts';

/** What joins a pair. With `arrow` 1 the first causes the second, and with −1 the reverse. */
export interface Link {
  readonly arrow: number;
  readonly curved: boolean;
  readonly confounded: boolean;
}

/** In nats. */
export interface Prices {
  readonly edge: number;
  readonly weight: number;
  readonly confounding: number;
  /** Off each `<->` in a triangle of them, which one hidden cause can explain. */
  readonly sharedDiscount: number;
}

interface District extends DistrictFit {
  readonly members: readonly number[];
  readonly equations: readonly Equation[];
  readonly cost: number;
  readonly id: number;
  /** Answers that hold while this district and another, whose id is in the key, stay as they are. */
  readonly changes: Map<number, number>;
  readonly guesses: Map<number, Gains>;
}

interface Gains {
  readonly straight: number;
  readonly curved: number;
  readonly confounded: number;
}

/** A fit goes on until a sweep gains fewer nats than this. */
const TOLERANCE = 0.01;
const MOST_REMEMBERED = 50_000;
/** What a look-up costs for each member, in the multiplications that take as long. */
const WORK_PER_MEMBER = 1500;
const WORK_PER_LOOK_UP = 300;

export class ConfoundedModel {
  work = 0;
  /** For each variable: each parent, and whether its effect is curved. */
  readonly parents: Map<number, boolean>[];
  readonly spouses: Set<number>[];
  readonly neighbours: Set<number>[];
  private readonly districts = new Map<string, District>();
  private readonly current: (District | undefined)[] = [];
  private fitted = 0;
  private readonly terms: Terms;
  private readonly prices: Prices;

  constructor(terms: Terms, prices: Prices) {
    this.terms = terms;
    this.prices = prices;
    this.parents = terms.response.map(() => new Map());
    this.spouses = terms.response.map(() => new Set());
    this.neighbours = terms.response.map(() => new Set());
  }

  canCurve(cause: number): boolean {
    return this.terms.curved[cause].length > this.terms.straight[cause].length;
  }

  link(a: number, b: number): Link {
    const [forward, backward] = [this.parents[b].get(a), this.parents[a].get(b)];
    const arrow = forward !== undefined ? 1 : backward !== undefined ? -1 : 0;
    return { arrow, curved: forward ?? backward ?? false, confounded: this.spouses[a].has(b) };
  }

  setLink(a: number, b: number, link: Link): void {
    for (const end of [a, b]) for (const member of this.current[end]?.members ?? []) this.current[member] = undefined;
    this.write(a, b, link);
    const isJoined = link.confounded || link.arrow !== 0;
    this.neighbours[a][isJoined ? 'add' : 'delete'](b);
    this.neighbours[b][isJoined ? 'add' : 'delete'](a);
  }

  /** The nats that `setLink` would add. */
  costOfChange(a: number, b: number, link: Link): number {
    const [first, second] = [this.districtOf(a), this.districtOf(b)];
    const size = this.parents.length;
    const key =
      12 * ((second.id * size + a) * size + b) +
      4 * (link.arrow + 1) +
      2 * Number(link.curved) +
      Number(link.confounded);
    this.work += WORK_PER_LOOK_UP;
    let change = first.changes.get(key);
    if (change === undefined) {
      const now = this.link(a, b);
      this.write(a, b, link);
      const after = this.findDistrict(a);
      change =
        after.cost +
        (after.members.includes(b) ? 0 : this.findDistrict(b).cost) -
        first.cost -
        (first === second ? 0 : second.cost);
      this.write(a, b, now);
      first.changes.set(key, change);
    }
    return change;
  }

  /** Score tests: about the nats that `variable` would gain from a link to `other`. */
  guessGains(variable: number, other: number, mayCurve: boolean): Gains {
    const { correlation, rows, straight, curved } = this.terms;
    const { guesses } = this.districtOf(variable);
    const key = (this.districtOf(other).id * this.parents.length + variable) * this.parents.length + other;
    this.work += WORK_PER_LOOK_UP;
    const known = guesses.get(key);
    if (known) return known;

    const own = this.innovationOf(variable);
    const gains = (mayCurve ? curved : straight)[other].map((column) => {
      const all = [...own.inputs, column];
      const products: number[] = [];
      for (const i of all) for (const j of all) products.push(correlation.data[i * correlation.cols + j]);
      this.work += WORK_PER_MEMBER + 10 * products.length;
      return ((rows / 2) * own.covarianceWith(column) ** 2) / solveRegression(products, all.length - 1)[all.length - 1];
    });
    const shared = this.innovationOf(other).covarianceOf(own.covarianceWith);
    const count = straight[other].length;
    const guess = {
      straight: sum(gains.slice(0, count)),
      curved: sum(gains) - this.prices.weight * (gains.length - count),
      confounded: (rows / 2) * shared * shared,
    };
    guesses.set(key, guess);
    return guess;
  }

  /** The ancestral graph with the same independences. */
  toMag(): MixedGraph {
    const size = this.parents.length;
    const pairs = range(size).flatMap((a) => [...this.spouses[a]].filter((b) => b > a).map((b) => [a, b]));
    const edges = [
      ...this.parents.flatMap((set, to) => [...set.keys()].map((from) => ({ from, to }))),
      ...pairs.flatMap((pair, k) => pair.map((to) => ({ from: size + k, to }))),
    ];
    const dag = MixedGraph.fromDag(size + pairs.length, edges);
    return pairs.length === 0 ? dag : magOfDag(dag, size);
  }

  /** The part of a variable's error that the others in its district do not predict, with variance 1. */
  private innovationOf(variable: number) {
    const { members, equations, weights, precision } = this.districtOf(variable);
    const place = members.indexOf(variable);
    const row = precision.subarray(place * members.length, (place + 1) * members.length);
    /** `measure` gives a column's covariance with something. */
    const covarianceOf = (measure: (column: number) => number): number =>
      equations.reduce((total, { response, inputs }, j) => {
        const explained = inputs.reduce((sum, input, k) => sum + weights[j][k] * measure(input), 0);
        return total + row[j] * (measure(response) - explained);
      }, 0) / Math.sqrt(row[place]);
    const covarianceWith = (column: number): number =>
      equations.reduce(
        (total, equation, j) => total + row[j] * errorCovariance(this.terms.correlation, equation, weights[j], column),
        0,
      ) / Math.sqrt(row[place]);
    return { inputs: equations[place].inputs, covarianceOf, covarianceWith };
  }

  private equationOf(variable: number, members: readonly number[]): Equation {
    const { response, straight, curved } = this.terms;
    const inputs: number[] = [];
    for (const [parent, isCurved] of this.parents[variable]) inputs.push(...(isCurved ? curved : straight)[parent]);
    const spouses = [...this.spouses[variable]].map((spouse) => members.indexOf(spouse));
    return { response: response[variable], inputs: inputs.sort(rising), spouses: spouses.sort(rising) };
  }

  private write(a: number, b: number, { arrow, curved, confounded }: Link): void {
    if (arrow > 0) this.parents[b].set(a, curved);
    else this.parents[b].delete(a);
    if (arrow < 0) this.parents[a].set(b, curved);
    else this.parents[a].delete(b);
    this.spouses[a][confounded ? 'add' : 'delete'](b);
    this.spouses[b][confounded ? 'add' : 'delete'](a);
  }

  private districtOf(variable: number): District {
    const district = this.current[variable] ?? this.findDistrict(variable);
    if (!this.current[variable]) for (const member of district.members) this.current[member] = district;
    return district;
  }

  private findDistrict(variable: number): District {
    const reached = new Set([variable]);
    for (const member of reached) for (const spouse of this.spouses[member]) reached.add(spouse);
    const members = [...reached].sort(rising);
    const equations = members.map((member) => this.equationOf(member, members));
    let key = '';
    for (const { response, inputs, spouses } of equations)
      key += String.fromCharCode(response, inputs.length, ...inputs, spouses.length, ...spouses);
    this.work += WORK_PER_MEMBER * members.length;
    const known = this.districts.get(key);
    if (known) return known;

    const { correlation, rows } = this.terms;
    const fit = fitDistrict(correlation, equations, (2 * TOLERANCE) / rows);
    const { edge, weight, confounding, sharedDiscount } = this.prices;
    let cost = (rows / 2) * fit.deviance;
    for (const [k, { inputs, spouses }] of equations.entries()) {
      const shared = spouses.filter((j) => equations[j].spouses.some((third) => spouses.includes(third))).length;
      cost += edge * this.parents[members[k]].size + weight * inputs.length;
      cost += (confounding * spouses.length - sharedDiscount * shared) / 2;
    }
    const district = { ...fit, members, equations, cost, id: this.fitted++, changes: new Map(), guesses: new Map() };
    if (this.districts.size >= MOST_REMEMBERED) this.districts.clear();
    this.districts.set(key, district);
    this.work += 4 * fit.work;
    return district;
  }
}

function rising(a: number, b: number): number {
  return a - b;
}
