/** DrBO's loop: Algorithm 1 of the paper, lines 1 to 10. */
import type { Knowledge } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import type { SavedNetwork } from '#src/nn/architecture.ts';
import { range } from '#src/numeric/matrix.ts';
import { latinHypercube } from '#src/numeric/space-filling.ts';
import { argMin, mean } from '#src/numeric/statistics.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { BLOCK, DagMap, fromBits } from './dag-map.ts';
import { changeOfCost, type ScoredGraph, type Scorer } from './score.ts';
import { Shortlist } from './shortlist.ts';
import { Surrogate } from './surrogate.ts';
import { ThompsonSampler } from './thompson.ts';
import { TrustRegion } from './trust-region.ts';

/** However few candidates are asked for, a region is out of new graphs only if this many do not fill a batch. */
const EXHAUSTING_DRAWS = 10_000;

export interface SearchSettings {
  readonly evaluations: number;
  readonly candidates: number;
  readonly batch: number;
  readonly rank: number;
  readonly surrogate: boolean;
}

export interface SearchResult {
  readonly best: ScoredGraph;
  /** By the best point's potentials. */
  readonly order: readonly number[];
  readonly evaluations: number;
  readonly surrogates: readonly SavedNetwork[];
}

interface Incumbent extends ScoredGraph {
  readonly point: Float32Array;
}

export function searchGraphs(
  scorer: Scorer,
  knowledge: Knowledge | undefined,
  settings: SearchSettings,
  context: Context,
): Promise<SearchResult> {
  return withWorkspace((workspace) => new Search(scorer, knowledge, settings, context, workspace).run());
}

class Search {
  private readonly map: DagMap;
  private readonly region: TrustRegion;
  private readonly surrogates: readonly Surrogate[];
  private readonly sampler: ThompsonSampler;
  /** The fingerprints of the graphs scored. */
  private readonly seen = new Set<number>();
  private loss = 0;

  constructor(
    private readonly scorer: Scorer,
    knowledge: Knowledge | undefined,
    private readonly settings: SearchSettings,
    private readonly context: Context,
    workspace: Workspace,
  ) {
    const size = scorer.score.rows.length;
    const { random } = context;
    this.map = new DagMap(size, settings.rank, knowledge, workspace);
    this.region = new TrustRegion(this.map, random);
    this.sampler = new ThompsonSampler(this.map, workspace);
    this.surrogates = range(settings.surrogate ? size : 0).map(
      () => new Surrogate(size, settings.batch, random, workspace),
    );
  }

  async run(): Promise<SearchResult> {
    const { context, region, seen, settings } = this;
    let best = await this.evaluate(this.firstBatch());
    while (seen.size < settings.evaluations && !context.outOfTime()) {
      const shortlist = await this.propose(best);
      if (shortlist.entries.length > 0) {
        const bestOfBatch = await this.evaluate(shortlist);
        region.record(bestOfBatch.cost < best.cost);
        if (bestOfBatch.cost < best.cost) best = bestOfBatch;
      }
      this.report(seen.size, best);
      if (!shortlist.isFull && !region.reopen()) break;
    }
    this.report(settings.evaluations, best);
    const surrogates = this.surrogates.map((surrogate) => surrogate.save());
    return { best, order: this.map.orderAt(best.point), evaluations: seen.size, surrogates };
  }

  /** The first batch. The surrogates know nothing yet, so there is nothing to rank. */
  private firstBatch(): Shortlist {
    const { map } = this;
    const shortlist = this.emptyShortlist();
    for (const unit of latinHypercube(shortlist.capacity, map.slots.length, this.context.random)) {
      for (const [k, slot] of map.slots.entries()) map.points[slot] = 2 * unit[k] - 1;
      map.decode(1);
      shortlist.offer(0, 0);
    }
    return shortlist;
  }

  /** The new graphs in the trust region that Thompson samples favour or, without surrogates, the first drawn. */
  private async propose(best: Incumbent): Promise<Shortlist> {
    const { map, sampler, settings, context } = this;
    const shortlist = this.emptyShortlist();
    const costChange = changeOfCost(this.scorer.score, best.terms);
    map.centreOn(best.point);
    sampler.centreOn(best.parents, this.surrogates);
    for (let drawn = 0; ; ) {
      const left = settings.candidates - drawn;
      const isDone = shortlist.isFull ? left <= 0 || !settings.surrogate : left <= 0 && drawn >= EXHAUSTING_DRAWS;
      if (isDone) return shortlist;
      const count = Math.min(left > 0 ? left : shortlist.capacity, BLOCK);
      drawn += count;
      this.region.draw(best.point, count);
      map.decode(count);
      if (settings.surrogate) sampler.sample(count, context.random);
      for (let c = 0; c < count; c++) {
        shortlist.offer(c, settings.surrogate ? costChange(sampler.changes, c * map.size, sampler.edgesGained[c]) : 0);
      }
      await context.checkpoint();
    }
  }

  /** Scores a batch truly, trains the surrogates on it, and returns its best. */
  private async evaluate({ entries }: Shortlist): Promise<Incumbent> {
    for (const { fingerprint } of entries) this.seen.add(fingerprint);
    const scored = await this.scorer.evaluate(entries.map(({ graph }) => fromBits(graph, this.map.size)));
    const losses: number[] = [];
    for (const [variable, surrogate] of this.surrogates.entries()) {
      losses.push(
        surrogate.learn(scored.map(({ parents, terms }) => ({ parents: parents[variable], term: terms[variable] }))),
      );
      await this.context.checkpoint();
    }
    this.loss = mean(losses);
    const winner = argMin(scored.map(({ cost }) => cost));
    return { ...scored[winner], point: entries[winner].point };
  }

  private emptyShortlist(): Shortlist {
    const { batch, evaluations } = this.settings;
    return new Shortlist(this.map, Math.min(batch, evaluations - this.seen.size), this.seen);
  }

  private report(done: number, best: Incumbent): void {
    const loss = this.settings.surrogate ? `, loss ${this.loss.toPrecision(2)}` : '';
    const note = `cost ${best.cost.toFixed(1)}${loss}`;
    this.context.progress({ stage: 'searching', done, total: this.settings.evaluations, note });
  }
}
