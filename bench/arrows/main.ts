/** `npm run fit:arrows`: refits the weights behind the default's confidence, and prints how they do on tables left out. */
import { writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { fitWeights, leftOut } from './fit.ts';
import { summarise } from './known.ts';
import { searchTraining } from './tables.ts';

const FILE = new URL('../../src/search/directions/weights.ts', import.meta.url);

const { data, rdatasets, cache } = new Command('npm run fit:arrows --')
  .option('--data <folder>', 'the benchmark tables', process.env.ESPALIER_DATA ?? '../shared/data')
  .option('--rdatasets <folder>', 'the csv folder of Rdatasets, for more real tables', process.env.ESPALIER_RDATASETS)
  .option('--cache <folder>', 'keeps the searches; empty it when the search changes', process.env.ESPALIER_SEARCHES)
  .parse()
  .opts<{ data: string; rdatasets?: string; cache?: string }>();

const { real, pairs, all } = await searchTraining(data, rdatasets, cache);
console.table({ real: summarise(leftOut(real, all)), tuebingen: summarise(leftOut(pairs, all)) });

const lines = Object.entries(fitWeights(all)).map(([group, weights]) => {
  const fields = Object.entries(weights).map(([name, weight]) => `    ${name}: ${weight},\n`);
  return `  ${group}: {\n${fields.join('')}  },\n`;
});
writeFileSync(
  FILE,
  `/** Fitted by \`npm run fit:arrows\`, which rewrites this file. docs/methods/arrows.md says on what. */
import type { Weights } from './evidence.ts';

export const WEIGHTS: Weights = {
${lines.join('')}};
`,
);
