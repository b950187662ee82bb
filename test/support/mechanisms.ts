/** Tables whose effect `y` has a mechanism that real columns often have. Each draws a row. */
const coin = (chance, random) => Number(random.next() < chance);
const sigmoid = (value) => 1 / (1 + Math.exp(-value));

export function poisson(rate, random) {
  let count = 0;
  for (let left = random.next(); left > Math.exp(-rate); left *= random.next()) count++;
  return count;
}

/** `effect` gets the causes `a` and `b`. The column `idle` is related to nothing. */
const withCauses = (drawA, drawB, effect) => (random) => {
  const [a, b] = [drawA(random), drawB(random)];
  return { a, b, idle: random.normal(), y: effect(a, b, random) };
};
const normal = (random) => random.normal();
const uniform = (random) => random.uniform(1, 5);
const whole = (count) => (random) => random.integer(count);
const CODE_EFFECTS = [0.3, -1.1, 1.4, 0.2, -0.6, 1.9, -1.7, 0.8, -0.2, 1.1, -1.4, 0.5, 2.1, -0.9, 0, 1.6, -2, 0.7];

/** For each kind, the model that `y` should get, and the table. */
export const MECHANISMS = {
  'a floor': [
    'censored',
    withCauses(normal, uniform, (a, b, random) => Math.max(0, a - 0.7 * b + 2 + 0.6 * random.normal())),
  ],
  'a floor and a ceiling': [
    'censored',
    withCauses(normal, normal, (a, b, random) =>
      Math.min(100, Math.max(0, 60 + 30 * a + 20 * b + 15 * random.normal())),
    ),
  ],
  'many zeros among amounts': [
    'two-part',
    withCauses(
      normal,
      normal,
      (a, b, random) => coin(sigmoid(1.5 * a), random) * Math.exp(5 + 0.8 * b + 0.5 * random.normal()),
    ),
  ],
  'many zeros among counts': [
    'zero-inflated',
    withCauses(
      normal,
      normal,
      (a, b, random) => coin(sigmoid(0.5 + 1.5 * a), random) * poisson(Math.exp(1.5 + 0.6 * b), random),
    ),
  ],
  'a rating scale': [
    'ordinal',
    withCauses(normal, uniform, (a, b, random) => {
      const latent = a + 0.7 * (b - 3) + 0.7 * random.normal();
      return 1 + [-2, -0.3, 0.1, 1.5].filter((cut) => latent > cut).length;
    }),
  ],
  'rare jumps': [
    'mixture',
    withCauses(
      uniform,
      normal,
      (a, b, random) => 3 * a + 0.3 * b + 0.2 * random.normal() + coin(0.1, random) * random.uniform(20, 40),
    ),
  ],
  'a cause written as codes': [
    'additive',
    withCauses(whole(6), normal, (a, b, random) => CODE_EFFECTS[a] + b + 0.5 * random.normal()),
  ],
  'a cause with many codes': [
    'additive',
    withCauses(whole(18), normal, (a, b, random) => CODE_EFFECTS[a] + b + 0.5 * random.normal()),
  ],
  'an effect written as codes': [
    'logistic',
    withCauses(normal, normal, (a, b, random) => {
      const appeals = [2 * a, 0, -2 * a + b, 2 * b].map((appeal) => appeal - Math.log(-Math.log(random.next())));
      return 1 + appeals.indexOf(Math.max(...appeals));
    }),
  ],
  'an exact product': ['formula', withCauses(whole(9), whole(7), (a, b) => a * b)],
  'a rounded ratio': [
    'formula',
    withCauses(
      (random) => Math.round(random.uniform(500, 1100)) / 10,
      (random) => Math.round(random.uniform(150, 195)) / 100,
      (a, b) => Math.round((10 * a) / b ** 2) / 10,
    ),
  ],
  'an unrounded product': ['formula', withCauses(uniform, uniform, (a, b) => a * b)],
  'a crossover': [
    'additive',
    withCauses(whole(2), uniform, (a, b, random) => (2 * a - 1) * (b - 3) + 0.5 * random.normal()),
  ],
  'a yes or no that needs both signs': [
    'logistic',
    withCauses(normal, normal, (a, b, random) => coin(sigmoid(3 * a * b), random)),
  ],
};
