/** Whatever a release made public keeps its name. The fixture lists the names of that release; never edit it. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import * as library from '#app/index.ts';
import { espalier } from '../support/command.ts';

const released = JSON.parse(readFileSync('test/fixtures/public-names-0.1.0.json', 'utf8'));
const missing = (names, present) => names.split(' ').filter((name) => name && !present.includes(name));

/** Types leave no trace at run time, so they are read from the source. The type checker sees that each one exists. */
function exportedNames(file) {
  const source = readFileSync(file, 'utf8');
  const listed = [...source.matchAll(/^export (?:type )?\{(.*?)\}/gms)].flatMap(([, names]) => names.split(','));
  return listed.map((entry) => entry.trim().split(' ').at(-1));
}

it('still exports every function, class and type', () => {
  expect(missing(released.values, Object.keys(library))).toEqual([]);
  expect(missing(released.types, exportedNames('app/index.ts'))).toEqual([]);
});

it.each(Object.entries(released.commands))('still has the command %s, with every flag', async (command, flags) => {
  const { stdout } = await espalier(command, '--help');
  expect(stdout).toContain(`Usage: espalier ${command}`);
  const listed = [...stdout.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm)].flatMap(([, ...spellings]) => spellings);
  expect(missing(flags, listed)).toEqual([]);
});

it.each(Object.entries(released.methods))('still has the %s, with every option and choice', (title, names) => {
  const { options } = library.methods().find(({ kind, name }) => `${kind} ${name}` === title);
  const present = Object.entries(options).flatMap(([name, { choices = [] }]) => [
    name,
    ...choices.map((choice) => `${name}=${choice}`),
  ]);
  expect(missing(names, present)).toEqual([]);
});
