/** Made-up tables to try the app on. Each is drawn from the rules that stand here, so its true graph is known. */
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import type { DiscoverSettings } from '../pipeline/settings.ts';

type Row = { readonly [name: string]: number | string };

export interface Example {
  readonly title: string;
  readonly about: string;
  readonly fileName: string;
  readonly rows: number;
  readonly settings: DiscoverSettings;
  draw(random: Random, last: Row | undefined): Row;
}

export const EXAMPLES: readonly Example[] = [
  {
    title: 'A field trial',
    about: 'What makes a plot of wheat yield more?',
    fileName: 'field-trial.csv',
    rows: 600,
    settings: {},
    draw(random) {
      const soil = ['clay', 'loam', 'sand'][random.integer(3)];
      const rain = 420 + 70 * random.normal();
      const sunshine = 900 - 0.6 * rain + 45 * random.normal();
      const fertiliser = random.uniform(0, 200);
      const moisture = 8 + 0.04 * rain + (soil === 'clay' ? 4 : soil === 'sand' ? -4 : 0) + 2 * random.normal();
      const mildew = Math.exp(0.12 * moisture - 0.7 + 0.35 * random.normal());
      const height = 50 + 25 * Math.tanh(fertiliser / 80) + 0.8 * moisture + 4 * random.normal();
      const grain = 0.07 * height + 0.005 * sunshine - 0.08 * mildew + 0.4 * random.normal();
      return { soil, rain, sunshine, fertiliser, moisture, mildew, height, yield: grain };
    },
  },
  {
    title: 'A clinic',
    about: 'Sicker patients get more of the drug. Does it help?',
    fileName: 'clinic.csv',
    rows: 800,
    settings: {},
    draw(random) {
      const age = Math.round(55 + 12 * random.normal());
      const smoker = random.next() < 0.3 ? 'yes' : 'no';
      const exercise = Math.exp(2 - 0.02 * age + 0.4 * random.normal());
      const weight = 92 - 3.5 * exercise + 8 * random.normal();
      const before = 70 + 0.6 * age + 0.45 * weight + (smoker === 'yes' ? 9 : 0) + 8 * random.normal();
      const dose = Math.exp(0.025 * before - 0.6 + 0.3 * random.normal());
      const after = 15 + 0.95 * before - 0.5 * dose + 5 * random.normal();
      return { age, smoker, exercise, weight, 'pressure before': before, dose, 'pressure after': after };
    },
  },
  {
    title: 'A lake, week by week',
    about: 'A time series, in which causes act with a delay.',
    fileName: 'lake.csv',
    rows: 500,
    settings: { lags: 'auto' },
    draw(random, last) {
      const was = (name: string, usual: number): number => Number(last?.[name] ?? usual) - usual;
      const rain = 20 + 5 * random.normal();
      const temperature = 15 + 0.6 * was('temperature', 15) + 1.5 * random.normal();
      const phosphate = 40 + 0.4 * was('phosphate', 40) + 0.8 * was('rain', 20) + 4 * random.normal();
      const algae = 30 + 0.5 * was('phosphate', 40) + 1.5 * was('temperature', 15) + 3 * random.normal();
      const oxygen = 9 - 0.12 * was('algae', 30) - 0.25 * (temperature - 15) + 0.5 * random.normal();
      return { rain, temperature, phosphate, algae, oxygen };
    },
  },
];

export function exampleFile({ fileName, rows, draw }: Example): File {
  const random = new Random(fileName);
  const table: Row[] = [];
  for (const _ of range(rows)) table.push(draw(random, table.at(-1)));
  const cell = (value: number | string): string =>
    typeof value === 'number' ? String(Number(value.toPrecision(4))) : value;
  const lines = [Object.keys(table[0]), ...table.map((row) => Object.values(row).map(cell))];
  return new File([`${lines.join('\n')}\n`], fileName);
}
