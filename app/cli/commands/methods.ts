import type { Command } from 'commander';
import { DEFAULT_METHOD } from '#app/catalogue.ts';
import { type MethodInfo, methods } from '#app/methods.ts';
import { EspalierError } from '#src/errors.ts';
import { describeRange } from '#src/method/options.ts';
import { quote, suggest } from '#src/wording.ts';
import { withSession } from '../session.ts';
import { alignColumns, examples } from '../text.ts';

export function configure(command: Command): void {
  command
    .argument('[name]', 'a method or a pruner, to see its assumptions and options')
    .option('--json', 'print an array of objects')
    .addHelpText('after', examples('espalier methods', 'espalier methods diffan'))
    .action((name: string | undefined, flags: { json?: boolean }) =>
      withSession({}, async (session) => {
        const chosen = name === undefined ? methods() : named(name);
        if (flags.json) session.printJson(chosen);
        else
          session.print(
            name === undefined
              ? overview(chosen)
              : chosen.flatMap((info, k) => [...(k > 0 ? [''] : []), ...describe(info)]),
          );
      }),
    );
}

/** A name can be both a method and a pruner. */
function named(name: string): MethodInfo[] {
  const all = methods();
  const found = all.filter((info) => info.name === name);
  if (found.length > 0) return found;
  throw new EspalierError(
    'bad-option',
    `There is no method or pruner ${quote(name)}.${suggest(
      name,
      all.map((info) => info.name),
    )} \`espalier methods\` lists them.`,
  );
}

function overview(all: readonly MethodInfo[]): string[] {
  const list = (infos: readonly MethodInfo[]): string[] =>
    alignColumns(infos.map(({ name, summary }) => ['', name, summary]));
  return [
    `Methods (--method; the default is ${DEFAULT_METHOD}):`,
    ...list(all.filter(({ kind }) => kind !== 'pruner')),
    '',
    'Pruners (--prune):',
    ...list(all.filter(({ kind }) => kind === 'pruner')),
    '',
    '`espalier methods NAME` gives the assumptions and options of one.',
  ];
}

function describe(info: MethodInfo): string[] {
  const abilities = [
    info.interventions && 'interventions',
    info.refines && 'a starting order',
    info.wide && 'more columns than rows',
  ].filter(Boolean);
  const facts = [
    ['Assumes', info.assumptions],
    ['Columns', info.columnTypes.join(', ')],
    ['Units', info.unitsMatter ? 'matter: give it the raw values' : 'do not matter'],
    ['Takes', abilities.join(', ')],
    ['Pruner', info.defaultPruner ?? ''],
    ['Source', info.citation],
  ];
  const options = Object.entries(info.options).flatMap(([name, spec]) => [
    `  ${name}: ${describeRange(spec)}${spec.default === null ? '' : ` (default: ${spec.default})`}`,
    `      ${spec.summary}`,
  ]);
  return [
    `${info.name} (${info.kind}): ${info.summary}`,
    '',
    ...alignColumns(facts.filter(([, text]) => text !== '')),
    ...(options.length > 0 ? ['', 'Options (--set name=value):', ...options] : []),
  ];
}
