import type { Command } from 'commander';
import { readGraph } from '#app/output/graph-files.node.ts';
import { EspalierError } from '#src/errors.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import { describeEvaluation } from '../evaluation-text.ts';
import { withSession } from '../session.ts';
import { examples } from '../text.ts';
import { warnOfAbsentNames } from '../truth.ts';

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
    if (!scores.pag) warnOfAbsentNames(graph, truth, session.hooks.onWarning);
    if (flags.effects !== false && !truth.pag && !scores.series && scores.parentAid === null) {
      session.hooks.onWarning(
        'One of the graphs has a cycle, or cannot be directed as a DAG, so it has no SID or AID.',
      );
    }
    if (flags.json) return session.printJson(scores);
    session.print(describeEvaluation(scores, truth));
  });
}
