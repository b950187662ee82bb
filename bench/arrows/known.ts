/** Real tables in which some directions are known, and how often a graph's arrows agree with those. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DataInput } from '#app/index.ts';
import { sum } from '#src/numeric/statistics.ts';

export interface JudgedTable {
  readonly name: string;
  input(): DataInput;
  /** All of them by default. */
  readonly columns?: readonly string[];
  /** 1 if a → b is known to be the right way round, −1 if the wrong way, and 0 if nothing is known. */
  judge(a: string, b: string): number;
  /** What all its judged edges count for at most. */
  readonly weight: number;
  /** Whether it was simulated from mechanisms that the default's models cover. */
  readonly isCovered?: boolean;
}

export interface Verdict {
  readonly isRight: boolean;
  readonly directed: boolean;
  readonly confidence: number;
  readonly weight: number;
}

/** A table counts as this many edges at most, so that a wide one does not drown the rest. */
export const MOST_EDGES = 10;

const linesOf = (path: string): string[] =>
  existsSync(path) ? readFileSync(path, 'utf8').trim().split(/\r?\n/).slice(1) : [];

/** No edge runs from a later tier to an earlier one, or into an exogenous column. */
export function judgeByTiers(tiers: readonly string[][], exogenous: readonly string[]): JudgedTable['judge'] {
  const tier = (column: string): number => tiers.findIndex((columns) => columns.includes(column));
  return (a, b) => {
    if (exogenous.includes(a) && exogenous.includes(b)) return 0;
    const byTier = tier(a) >= 0 && tier(b) >= 0 ? Math.sign(tier(b) - tier(a)) : 0;
    return byTier || Number(exogenous.includes(a)) - Number(exogenous.includes(b));
  };
}

/** A folder for each table, with `data.csv` and either `truth.csv` or `tiers.json`. */
export function tieredTables(root: string): JudgedTable[] {
  const names = readdirSync(root).filter((name) => existsSync(join(root, name, 'data.csv')));
  return names.map((name) => {
    const path = (file: string): string => join(root, name, file);
    const { tiers = [], exogenous = [] }: { tiers?: string[][]; exogenous?: string[] } = existsSync(path('tiers.json'))
      ? JSON.parse(readFileSync(path('tiers.json'), 'utf8'))
      : {};
    const truth = new Set(linesOf(path('truth.csv')));
    const byTiers = judgeByTiers(tiers, exogenous);
    const judge = (a: string, b: string): number =>
      Number(truth.has(`${a},${b}`)) - Number(truth.has(`${b},${a}`)) || byTiers(a, b);
    return { name, input: () => path('data.csv'), judge, weight: MOST_EDGES };
  });
}

/** The cause-effect pairs of Mooij et al. (2016), with their published weights. */
export function pairTables(root: string): JudgedTable[] {
  return linesOf(join(root, 'meta.csv')).map((line) => {
    const [pair, , cause, , weight] = line.split(',');
    const input = (): string => join(root, `data-${pair.padStart(3, '0')}.csv`);
    return { name: `pair-${pair}`, input, judge: (a) => (a === cause ? 1 : -1), weight: Number(weight) };
  });
}

/** `judged` is their total weight, `right` the share of arrows that are right, and `forced` the same for all edges. */
export function summarise(verdicts: readonly Verdict[]) {
  const total = (list: readonly Verdict[], value = (_: Verdict) => 1): number =>
    sum(list.map((verdict) => verdict.weight * value(verdict)));
  const shareRight = (list: readonly Verdict[]): number => total(list, ({ isRight }) => Number(isRight)) / total(list);
  const arrows = verdicts.filter(({ directed }) => directed);
  const bandOf = ({ confidence }: Verdict): number => Number(confidence >= 0.7) + Number(confidence >= 0.9);
  const gaps = [0, 1, 2].map((band) =>
    total(
      verdicts.filter((verdict) => bandOf(verdict) === band),
      ({ confidence, isRight }) => confidence - Number(isRight),
    ),
  );
  return {
    right: shareRight(arrows),
    directed: total(arrows) / total(verdicts),
    forced: shareRight(verdicts),
    miscalibration: sum(gaps.map(Math.abs)) / total(verdicts),
    judged: total(verdicts),
  };
}
