import type { Command } from 'commander';
import { EspalierError } from '../../../src/errors.ts';
import type { Structure } from '../../../src/graph/graph.ts';
import { respellGraph } from '../../../src/graph/names.ts';
import { evaluate } from '../../../src/metrics/evaluate.ts';
import { listNames, suggest } from '../../../src/wording.ts';
import { readGraph } from '../../output/graph-files.node.ts';
import { describeEvaluation } from '../evaluation-text.ts';
import { withSession } from '../session.ts';
import { examples } from '../text.ts';

interface Flags {
  readonly truth: string;
  readonly effects?: boolean;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

export function configure(command: Command): void {
  command
    .argument('<graph>', 'JSON, an edge list, an adjacency matrix, dagitty or Tetrad text; - for standard input')
    .requiredOption('--truth <file>', 'the known graph, in any of the same formats')
    .option('--effects', 'work out the optimal-set AID even above 200 variables')
    .option('--no-effects', 'skip SID and the AIDs')
    .option('--json', 'print the figures as JSON')
    .option('-q, --quiet', 'no warnings')
    .addHelpText(
      'after',
      examples(
        'espalier evaluate graph.json --truth truth.csv',
        'espalier discover data.csv --json | espalier evaluate - --truth truth.csv --json',
      ),
    )
    .action(run);
}

function run(path: string, flags: Flags): Promise<void> {
  return withSession(flags, async (session) => {
    if (path === '-' && flags.truth === '-') {
      throw new EspalierError('bad-option', 'Only one of the two graphs can come from standard input. Name a file.');
    }
    const [graph, truth] = [await readGraph(path), await readGraph(flags.truth)];
    const scores = evaluate(graph, truth, { effects: flags.effects });
    warnOfAbsentNames(graph, respellGraph(truth, graph.nodes), session.hooks.onWarning);
    if (flags.effects !== false && scores.parentAid === null) {
      session.hooks.onWarning(
        'One of the graphs has a cycle, or cannot be directed as a DAG, so it has no SID or AID.',
      );
    }
    if (flags.json) return session.printJson(scores);
    session.print(describeEvaluation(scores));
  });
}

function warnOfAbsentNames(graph: Structure, truth: Structure, warn: (message: string) => void): void {
  const [found, wanted] = [new Set(graph.nodes), new Set(truth.nodes)];
  const absent = truth.nodes.filter((name) => !found.has(name));
  if (absent.length === 0) return;
  const spare = graph.nodes.filter((name) => !wanted.has(name));
  warn(`The graph lacks ${listNames(absent)}, so the true edges there count as missing.${suggest(absent[0], spare)}`);
}
