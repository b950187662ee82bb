import { linkSync, lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkOutputPaths, readText, writeWhole } from '#app/output/files.node.ts';
import { checkGraphFormat, readGraph } from '#app/output/graph-files.node.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();

test('an input is never an output, by any of its names', () => {
  const input = file('data.csv', 'a,b\n');
  symlinkSync(input, file('soft.csv'));
  linkSync(input, file('hard.csv'));
  for (const name of ['data.csv', 'soft.csv', 'hard.csv']) {
    expect(() => checkOutputPaths([file(name)], [undefined, input])).toThrow(/is an input/);
  }
});

test('a path that cannot be written is refused, and a good one is left as it was', () => {
  mkdirSync(file('out'));
  expect(() => checkOutputPaths([file('absent/graph.json')], [])).toThrow(/no folder/);
  expect(() => checkOutputPaths([file('out')], [])).toThrow(/is a folder/);
  expect(() => checkOutputPaths([file('a.json'), file('a.json')], [])).toThrow(/twice/);
  expect(() => checkOutputPaths([file(`${'x'.repeat(300)}.json`)], [])).toThrow(/too long/);
  checkOutputPaths([file('out/graph.json')], []);
  expect(readdirSync(file('out'))).toEqual([]);
});

test('a write that fails leaves the old file, and nothing else', async () => {
  mkdirSync(file('whole'));
  const path = file('whole/graph.csv', 'old');
  function* pieces() {
    yield 'new';
    throw new Error('stopped');
  }
  await expect(writeWhole(path, pieces())).rejects.toThrow(/stopped/);
  expect(readFileSync(path, 'utf8')).toBe('old');
  expect(readdirSync(file('whole'))).toEqual(['graph.csv']);
});

test('writing through a link keeps the link', async () => {
  symlinkSync(file('real.txt', 'old'), file('link.txt'));
  await writeWhole(file('link.txt'), 'new');
  expect(lstatSync(file('link.txt')).isSymbolicLink()).toBe(true);
  expect(readFileSync(file('real.txt'), 'utf8')).toBe('new');
});

test.each([
  ['UTF-8 with a mark', Buffer.from('\ufeff€ café')],
  ['UTF-16', Buffer.from('\ufeff€ café', 'utf16le')],
  ['Windows-1252', Buffer.from('\x80 caf\xe9', 'latin1')],
])('text is read in %s', async (_, bytes) => {
  expect(await readText(file('text.txt', bytes))).toBe('€ café');
});

test('the name chooses the format', () => {
  const names = ['g.CSV', 'g.adjacency.csv', 'out/adjacency.csv', 'g.mmd', 'g.txt'];
  expect(names.map(checkGraphFormat)).toEqual(['csv', 'adjacency', 'adjacency', 'mermaid', 'tetrad']);
  for (const name of ['g.jpg', 'json']) expect(() => checkGraphFormat(name)).toThrow(/End it in one of \.json/);
});

test('a bad graph file is named', async () => {
  await expect(readGraph(file('absent.json'))).rejects.toThrow(/absent\.json.*no such file/);
  await expect(readGraph(file('loop.csv', 'from,to\na,a'))).rejects.toThrow(/loop\.csv.*to itself/);
});
