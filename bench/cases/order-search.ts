/** `order-search` beside the two searches of causal-learn, which must be on `PYTHONPATH`. */
import { evaluate } from '#app/index.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Bench, Case, KnownTable } from '../case.ts';
import { runAuthors } from '../peers.ts';
import { meanOf, scoreDiscover, simulated } from '../scoring.ts';

/** A peer is stopped after this much CPU time on a table. */
const CAP_SECONDS = 120;
const LEAST_SPEED_UP = 20;

/** Both get our price for an edge, twice BIC's, so that only the searches differ. */
const PEERS = {
  BOSS: {
    imports: 'from causallearn.search.PermutationBased.BOSS import boss',
    graph: "boss(x, parameters={'lambda_value': 1}, verbose=False)",
  },
  GES: { imports: 'from causallearn.search.ScoreBased.GES import ges', graph: "ges(x, lambda_value=1)['G']" },
};

/** No `cpdagShd` if it was stopped. */
function runPeer(
  bench: Bench,
  peer: keyof typeof PEERS,
  { table, truth }: KnownTable,
): { cpuSeconds: number; cpdagShd?: number } {
  const work = `
import random, signal
class Stopped(BaseException): pass
def stop(*_): raise Stopped
random.seed(0)
signal.signal(signal.SIGPROF, stop)
signal.setitimer(signal.ITIMER_PROF, ${CAP_SECONDS})
try: result = ${PEERS[peer].graph}.graph.tolist()
except Stopped: result = None
signal.setitimer(signal.ITIMER_PROF, 0)`;
  const code = { needs: 'causal-learn', imports: PEERS[peer].imports, work };
  const { result: marks, cpuSeconds } = runAuthors<number[][] | null>(bench, code, table);
  if (!marks) return { cpuSeconds };
  // In row i and column j, −1 is a tail at i and 1 an arrowhead.
  const nodes = table.columns.map(({ name }) => name);
  const edges = nodes.flatMap((from, i) =>
    nodes.flatMap((to, j) =>
      marks[i][j] === -1 && (marks[j][i] === 1 || i < j) ? { from, to, directed: marks[j][i] === 1 } : [],
    ),
  );
  return { cpuSeconds, cpdagShd: evaluate({ nodes, edges }, truth, { effects: false }).cpdagShd };
}

function besideCausalLearn(variables: number, count: number): Case {
  const leastSpeedUp = variables >= 50 ? LEAST_SPEED_UP : 0;
  return {
    name: `order-search/causal-learn-d${variables}`,
    setting: `${variables} standardised linear Gaussian variables, ${2 * variables} edges, 1000 rows, ${count === 1 ? 'one table' : `${count} tables`}; BOSS and GES at the same penalty, each stopped after ${CAP_SECONDS} CPU s`,
    target: `${leastSpeedUp ? `${leastSpeedUp} times as fast, and ` : ''}no less accurate than a peer that finishes`,
    slow: variables >= 50,
    async run(bench) {
      const tables = [...simulated(bench, count, { variables, weights: [0.25, 1], standardise: true })];
      const ours = await scoreDiscover(bench, tables, { method: 'order-search', threads: 1 });
      const figures: Record<string, number | string> = { 'CPDAG SHD': meanOf(ours, 'cpdagShd') };
      let met = true;
      for (const peer of ['BOSS', 'GES'] as const) {
        const theirs = tables.map((known) => runPeer(bench, peer, known));
        const errors = mean(theirs.map(({ cpdagShd }) => cpdagShd ?? Number.NaN));
        const speedUp = meanOf(theirs, 'cpuSeconds') / meanOf(ours, 'cpuSeconds');
        const wasStopped = Number.isNaN(errors);
        figures[`${peer}'s CPDAG SHD`] = wasStopped ? 'none, stopped' : errors;
        figures[`times as fast as ${peer}`] = wasStopped ? `over ${Math.floor(speedUp)}` : speedUp;
        met &&= speedUp >= leastSpeedUp && (wasStopped || meanOf(ours, 'cpdagShd') <= errors);
      }
      return { figures, met };
    },
  };
}

export const cases: Case[] = [besideCausalLearn(20, 3), besideCausalLearn(50, 2), besideCausalLearn(100, 1)];
