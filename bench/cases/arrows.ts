/** How often the default's arrows are right on real tables, none of which the weights were fitted to. */
import { discover } from '#app/index.ts';
import { leftOut } from '../arrows/fit.ts';
import { summarise, type Verdict } from '../arrows/known.ts';
import { rdatasets } from '../arrows/rdatasets.ts';
import type { Searched } from '../arrows/search.ts';
import { searchTraining, type Training } from '../arrows/tables.ts';
import type { Case } from '../case.ts';

type Summary = ReturnType<typeof summarise>;

/** A folder that keeps the searches, which the first two cases and `npm run fit:arrows` can then share. */
const CACHE = process.env.ESPALIER_SEARCHES;
const COLLECTION = process.env.ESPALIER_RDATASETS;

function arrows(
  about: Pick<Case, 'name' | 'setting' | 'target'>,
  judged: (training: Training) => readonly Searched[],
  isMet: (summary: Summary) => boolean,
): Case {
  return {
    ...about,
    slow: true,
    async run(bench) {
      for (const set of ['real', 'tuebingen']) bench.path(set);
      const training = await searchTraining(bench.path('.'), COLLECTION, CACHE);
      const figures = summarise(leftOut(judged(training), training.all));
      return { figures, met: isMet(figures) };
    },
  };
}

export const cases: Case[] = [
  arrows(
    {
      name: 'arrows/real',
      setting: '29 real tables, each left out of the fit in turn',
      target: 'right at least 0.87, directed 0.40, forced 0.72, judged 200; miscalibration at most 0.06',
    },
    ({ real }) => real,
    ({ right, directed, forced, judged, miscalibration }) =>
      right >= 0.87 && directed >= 0.4 && forced >= 0.72 && judged >= 200 && miscalibration <= 0.06,
  ),
  arrows(
    {
      name: 'arrows/tuebingen',
      setting: 'The Tübingen pairs, weighted, each left out of the fit in turn',
      target: 'right at least 0.80, directed 0.30, forced 0.70',
    },
    ({ pairs }) => pairs,
    ({ right, directed, forced }) => right >= 0.8 && directed >= 0.3 && forced >= 0.7,
  ),
  {
    name: 'arrows/unseen',
    setting: '23 tables of Rdatasets that had no part in choosing the cues or fitting their weights',
    target: 'right at least 0.90',
    slow: true,
    async run(bench) {
      const verdicts: Verdict[] = [];
      for (const table of rdatasets(COLLECTION ?? bench.skip('ESPALIER_RDATASETS names no folder'), 'unseen')) {
        const { edges } = await bench.time(() =>
          discover(table.input(), { columns: table.columns, threads: bench.threads }),
        );
        const judged = edges.filter(({ from, to }) => table.judge(from, to) !== 0);
        const weight = Math.min(1, table.weight / judged.length);
        for (const { from, to, directed, confidence = 1 } of judged)
          verdicts.push({ isRight: table.judge(from, to) > 0, directed, confidence, weight });
      }
      const figures = summarise(verdicts);
      return { figures, met: figures.right >= 0.9 };
    },
  },
];
