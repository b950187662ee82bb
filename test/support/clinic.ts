import { parseGraph } from '#src/graph/formats/parse.ts';
import { Random } from '#src/numeric/random.ts';

/** Columns from a function that draws one row. */
export function rowsOf(rows, draw, seed = 0) {
  const random = new Random(seed);
  const drawn = Array.from({ length: rows }, () => draw(random));
  return Object.fromEntries(Object.keys(drawn[0]).map((name) => [name, drawn.map((row) => row[name])]));
}

/** Age confounds. Raising dose from 10 to 20 lowers pressure by 6, along a curve; a man's pressure is 3 higher. */
export function clinic(rows = 600, seed = 0) {
  return rowsOf(
    rows,
    (random) => {
      const [age, sex] = [50 + 10 * random.normal(), random.next() < 0.5 ? 'MALE' : 'FEMALE'];
      const dose = 15 + 0.3 * (age - 50) + 5 * random.normal();
      const pressure = 100 + 0.5 * age - 0.02 * dose ** 2 + 3 * (sex === 'MALE') + 2 * random.normal();
      return { age, sex, dose, pressure };
    },
    seed,
  );
}

export const dagitty = (text, kind = 'dag') => parseGraph(`${kind} { ${text} }`);
export const CLINIC = 'age -> dose -> pressure  age -> pressure  sex -> pressure';
