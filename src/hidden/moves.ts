/** The changes to one link that the search for hidden causes may make. */
import type { Edge } from '#src/graph/dag.ts';
import { isAllowed, isRequired, type Knowledge } from '#src/graph/knowledge.ts';
import { range } from '#src/numeric/matrix.ts';
import type { ConfoundedModel, Link } from './confounded-model.ts';

export interface Move {
  readonly a: number;
  readonly b: number;
  readonly link: Link;
}

const NONE: Link = { arrow: 0, curved: false, confounded: false };
const LINKS = {
  straight: { ...NONE, arrow: 1 },
  curved: { ...NONE, arrow: 1, curved: true },
  confounded: { ...NONE, confounded: true },
};
const KINDS = ['straight', 'curved', 'confounded'] as const;
/** Only so many new links are fitted for a variable, and only if a score test promises this many nats: far below their price. */
const MOST_ADDITIONS = 3;
const LEAST_GUESS = 2;
const WORK_PER_ANCESTOR = 50;

export class Moves {
  private readonly model: ConfoundedModel;
  private readonly knowledge: Knowledge | undefined;
  private readonly isLinear: boolean;
  private readonly barred = new Set<number>();

  /**
   * Puts the DAG into an empty model. Where that simple model would at once add, drop or turn an edge, it disagrees with
   * the DAG's method about something other than a hidden cause, and so that change is barred. So is turning any of the
   * `settled` edges, whose directions rest on shapes that this model cannot see.
   */
  constructor(
    model: ConfoundedModel,
    edges: readonly Edge[],
    settled: readonly Edge[],
    knowledge: Knowledge | undefined,
  ) {
    this.model = model;
    this.knowledge = knowledge;
    for (const { from, to } of edges) model.setLink(from, to, LINKS.straight);
    // The second pass straightens a curve that only stood in for another parent's.
    for (const { from, to } of [...edges, ...edges]) {
      const link = model.link(from, to).curved ? LINKS.straight : LINKS.curved;
      if (model.canCurve(from) && model.costOfChange(from, to, link) < 0) model.setLink(from, to, link);
    }
    for (const { from, to } of settled) this.barred.add(this.keyOf({ a: to, b: from, link: LINKS.straight }));
    this.isLinear = edges.every(({ from, to }) => !model.link(from, to).curved);
    for (const move of range(model.parents.length).flatMap((variable) => this.at(variable, Number.POSITIVE_INFINITY))) {
      const { a, b, link } = move;
      if (link.confounded || link.arrow === model.link(a, b).arrow) continue;
      if (model.costOfChange(a, b, link) < -1) this.barred.add(this.keyOf(move));
    }
  }

  /** Changes to the variable's links, and the likeliest new links from two steps away. Only the latter are known to be legal. */
  at(variable: number, additions = MOST_ADDITIONS): Move[] {
    const { model } = this;
    const near = model.neighbours[variable];
    const moves: Move[] = [];
    const promising: (Move & { gain: number })[] = [];
    const seen = new Set([variable, ...near]);
    for (const neighbour of near) {
      moves.push(...this.changes(neighbour, variable));
      for (const a of model.neighbours[neighbour]) {
        if (seen.size === seen.add(a).size) continue;
        const gains = model.guessGains(variable, a, !this.isLinear);
        for (const kind of KINDS) {
          const isBest = kind !== 'curved' || gains.curved > gains.straight;
          if (isBest && gains[kind] > LEAST_GUESS)
            promising.push({ a, b: variable, link: LINKS[kind], gain: gains[kind] });
        }
      }
    }
    const likeliest = promising.filter((move) => this.isLegal(move)).sort((x, y) => y.gain - x.gain);
    return [...moves, ...likeliest.slice(0, additions)];
  }

  /** The legal ways to turn a link round, or to put a hidden cause in or take one out. */
  kicks(a: number, b: number): Move[] {
    const now = this.model.link(a, b);
    const isKick = ({ arrow, confounded }: Link): boolean =>
      (arrow !== 0 || confounded) && (arrow !== now.arrow || confounded !== now.confounded);
    return this.changes(a, b).filter((move) => isKick(move.link) && this.isLegal(move));
  }

  /** Whether the arrow agrees with the knowledge, is not barred, and closes no cycle. */
  isLegal(move: Move): boolean {
    const { a, b, link } = move;
    const { knowledge, model } = this;
    if (link.arrow === model.link(a, b).arrow) return true;
    if (isRequired(knowledge, a, b) || isRequired(knowledge, b, a) || this.barred.has(this.keyOf(move))) return false;
    if (link.arrow === 0) return true;
    const [from, to] = link.arrow > 0 ? [a, b] : [b, a];
    if (!isAllowed(knowledge, from, to)) return false;
    const above = new Set([from]);
    for (const at of above) {
      for (const parent of model.parents[at].keys()) if (at !== from || parent !== to) above.add(parent);
      for (const earlier of knowledge?.earlier[at] ?? []) above.add(earlier);
    }
    model.work += WORK_PER_ANCESTOR * above.size;
    return !above.has(to);
  }

  /** An arrow beside a hidden cause is offered only in a linear model. Among curves it mostly patches a poor fit. */
  private changes(a: number, b: number): Move[] {
    const now = this.model.link(a, b);
    if (now.arrow === 0 && !now.confounded) return [];
    const links = [NONE, LINKS.confounded];
    for (const arrow of [1, -1]) {
      links.push({ ...NONE, arrow });
      if (!this.isLinear && this.model.canCurve(arrow > 0 ? a : b)) links.push({ ...LINKS.curved, arrow });
      if (this.isLinear && now.arrow !== -arrow) links.push({ ...LINKS.confounded, arrow });
    }
    return links
      .filter((link) => link.arrow !== now.arrow || link.curved !== now.curved || link.confounded !== now.confounded)
      .map((link) => ({ a, b, link }));
  }

  private keyOf({ a, b, link }: Move): number {
    const [low, high, arrow] = a < b ? [a, b, link.arrow] : [b, a, -link.arrow];
    return 3 * (low * this.model.parents.length + high) + arrow + 1;
  }
}
