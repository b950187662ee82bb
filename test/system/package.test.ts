import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { csvOf } from '../support/command.ts';
import { arrows } from '../support/datasets.ts';
import { farm } from '../support/farm.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const source = file('source');
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

const PROGRAM = `import { discover, type DiscoverSettings, type Graph, order, prune } from 'espalier';
const graph: Graph = await discover('farm.csv', { bootstrap: 300, method: 'triopt', threads: 2 });
// @ts-expect-error: a seed is a number
export const wrong = () => discover('farm.csv', { seed: 'one' });
// @ts-expect-error: a misspelt method
export const misspelt = () => discover('farm.csv', { method: 'tripot' });
// @ts-expect-error: a method is no pruner
export const misplaced = () => prune('farm.csv', ['a'], { prune: 'triopt' });
export const plain = (method: string, forbidden: string[][], settings: DiscoverSettings, flag: boolean) => [
  discover('farm.csv', { method, prune: method, knowledge: { forbidden } }),
  discover('farm.csv', settings),
  discover('farm.csv', { ...settings, method: flag ? 'auto' : 'dagma', prune: flag ? 'cam' : undefined }),
  order('farm.csv', { method: { order: (data) => data.names } }),
  graph.details?.[method],
];
export const gap: number | undefined = graph.details?.gap;
// @ts-expect-error: the winning model is a name
export const model: number | undefined = graph.details?.model;
console.log(JSON.stringify(graph));
`;

// A copy, so that building it does not disturb the dist/ that other tests are running.
beforeAll(() => {
  const tracked = run('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const path of tracked.filter((path) => path !== '' && existsSync(path))) cpSync(path, join(source, path));
  run(source, 'git', 'init');
  run(source, 'git', 'add', '.');
  run(source, 'git', '-c', 'user.name=test', '-c', 'user.email=', 'commit', '--no-gpg-sign', '-m', 'Copy');
});

function pack() {
  symlinkSync(resolve('node_modules'), join(source, 'node_modules'));
  return join(source, run(source, 'npm', 'pack', '--silent').trim().split('\n').at(-1));
}

describe.each([
  ['tarball', pack],
  ['git', () => `git+${pathToFileURL(source)}`],
])('installed from a %s address', (name, address) => {
  const home = file(name);
  const installed = (...args) => run(home, join(home, 'node_modules/.bin/espalier'), ...args);

  beforeAll(() => {
    mkdirSync(home);
    writeFileSync(join(home, 'package.json'), '{ "type": "module" }');
    writeFileSync(join(home, 'farm.csv'), csvOf(farm(2000)));
    run(home, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', address());
  });

  it('has the command, which works without the optional packages and names them when they are needed', () => {
    expect(arrows(JSON.parse(installed('discover', 'farm.csv', '--json')).edges)).toContain('sun>crop');
    expect(existsSync(join(home, 'node_modules/onnxruntime-node'))).toBe(false);
    expect(() => installed('discover', 'farm.csv', '--engine', 'native')).toThrow(/optional package onnxruntime-node/);
  });

  it('has the library, with its types', () => {
    writeFileSync(join(home, 'main.ts'), PROGRAM);
    run(
      home,
      process.execPath,
      resolve('node_modules/typescript/bin/tsc'),
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      'main.ts',
    );
    expect(JSON.parse(run(home, process.execPath, 'main.js')).bootstrap.runs).toBe(300);
  });
});
