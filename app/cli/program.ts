/** The list of commands. Only the one that is asked for is loaded, which keeps `--help` quick. */
import { Command } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { withoutPasswords } from './passwords.ts';
import { examples } from './text.ts';

interface Entry {
  readonly name: string;
  readonly summary: string;
  /** `configure` adds the command's arguments, flags, examples and action. */
  load(): Promise<{ configure(command: Command): void }>;
}

// biome-ignore format: a command a line
const COMMANDS: readonly Entry[] = [
  { name: 'discover', summary: 'learn a causal graph from a table', load: () => import('./commands/discover.ts') },
  { name: 'app', summary: 'explore a table in your browser, with no flags to learn', load: () => import('./commands/app.ts') },
  { name: 'effect', summary: 'estimate what changing one variable does to another', load: () => import('./commands/effect.ts') },
  { name: 'check', summary: 'test whether a table contradicts your graph', load: () => import('./commands/check.ts') },
  { name: 'draw', summary: 'draw a saved graph, or convert it to another format', load: () => import('./commands/draw.ts') },
  { name: 'order', summary: 'find only the order, causes first', load: () => import('./commands/order.ts') },
  { name: 'prune', summary: 'turn an order or a graph from elsewhere into a sparse graph', load: () => import('./commands/prune.ts') },
  { name: 'train', summary: 'fit a score network, and save it as ONNX to order with later', load: () => import('./commands/train.ts') },
  { name: 'diff', summary: 'find the edges that differ between two conditions', load: () => import('./commands/diff.ts') },
  { name: 'compare', summary: 'run several methods on a table, side by side', load: () => import('./commands/compare.ts') },
  { name: 'worker', summary: 'run tasks for jobs on other machines, through Redis', load: () => import('./commands/worker.ts') },
  { name: 'contextual', summary: 'learn a graph that changes with some context columns', load: () => import('./commands/contextual.ts') },
  { name: 'evaluate', summary: 'score a graph against a known one', load: () => import('./commands/evaluate.ts') },
  { name: 'simulate', summary: 'draw a table from a random graph', load: () => import('./commands/simulate.ts') },
  { name: 'methods', summary: 'list the methods and pruners, or describe one', load: () => import('./commands/methods.ts') },
];

export async function runProgram(args: readonly string[]): Promise<void> {
  const program = new Command('espalier')
    .description('Learns a causal graph from a table: order the variables, then prune.')
    .version(manifest.version)
    .exitOverride()
    .configureOutput({ outputError: (message, write) => write(withoutPasswords(message)) })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText(
      'after',
      examples(
        'espalier discover data.csv',
        'espalier discover data.csv --out report.html',
        'espalier discover data.csv --method diffan --prune pep --json',
        'espalier discover --help',
      ),
    );
  const wanted = args[0] === 'help' ? args[1] : args[0];
  for (const { name, summary, load } of COMMANDS) {
    const command = program
      .command(name)
      .summary(summary)
      .description(`${summary[0].toUpperCase()}${summary.slice(1)}.`);
    if (name === wanted) (await load()).configure(command);
  }
  await program.parseAsync(args, { from: 'user' });
}
