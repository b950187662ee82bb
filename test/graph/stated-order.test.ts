import { expect, it } from 'vitest';
import { indexOrder, parseOrder } from '#src/graph/stated-order.ts';

const NAMES = ['crop', 'rain', 'soil water'];
const read = (text) => indexOrder(parseOrder(text, NAMES), NAMES, [NAMES]);

it.each([
  'rain\r\nsoil water\r\ncrop\r\n',
  '# causes first\nrain, soil water, crop',
  '["rain", "soil water", "crop"]',
  '{"order": [1, 2, 0]}',
  "['rain', 'soil water', 'crop']",
  '[1 2 0]',
  '[np.int64(1), np.int64(2), np.int64(0)]',
  '1.000000000000000000e+00\n2.000000000000000000e+00\n0.000000000000000000e+00\n',
  '2 3 1',
  '[1] "rain"       "soil water" "crop"',
  'c(2, 3, 1)',
  'rain\nsoil.water\ncrop',
  '```json\n// causes first\n["rain", "soil_water", "crop"]\n```',
  'sep=,\nrain\nsoil\u00a0water\ncrop',
  '"","x"\n"1","rain"\n"2","soil water"\n"3","crop"\n',
  '"x"\n2\n3\n1\n',
  ',0\n0,1\n1,2\n2,0\n',
  '0\nrain\nsoil water\ncrop\n',
])('reads the order %j', (text) => expect(read(text)).toEqual([1, 2, 0]));

it.each([
  ['rain\ncrop', /missing "soil water"/],
  ['rain\nrain\ncrop', /repeats "rain"/],
  ['rain\nsoil water\ncrops', /"crops", which is not a column. Did you mean "crop"/],
  [' \n', /empty/],
  ['0,1,7', /index 7/],
])('refuses the order %j', (text, message) => expect(() => read(text)).toThrow(message));
