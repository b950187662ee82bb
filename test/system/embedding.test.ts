/** The built package inside other people's programs, bundles and limits. */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { CLI, csvOf, espalier } from '../support/command.ts';
import { farm } from '../support/farm.ts';
import { startRedis } from '../support/redis.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const TABLE = file('farm.csv', csvOf(farm(500)));
const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8' });

/** Lays the package out as npm would, with its dependencies and these optional ones. */
function install(home, optional = []) {
  const folder = file(`${home}/node_modules/espalier`);
  cpSync('dist', `${folder}/dist`, { recursive: true });
  cpSync('package.json', `${folder}/package.json`);
  for (const name of [...Object.keys(manifest.dependencies), ...optional]) {
    const link = file(`${home}/node_modules/${name}`);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve('node_modules', name), link);
  }
}

describe('a bundled program', () => {
  const PROGRAM = `import { discover, formatGraph, simulate } from 'espalier';
async function main() {
  // Enough work for threads to start, where they can.
  const graph = await discover(${JSON.stringify(TABLE)}, { method: 'triopt', bootstrap: 1500, threads: 2, engine: 'wasm' });
  const exact = await discover(${JSON.stringify(TABLE)}, { method: 'micp', options: { solver: 'layered' }, threads: 1 });
  console.log(JSON.stringify([graph, exact, await formatGraph(graph, 'svg')]));
}
main();`;
  let expected;

  beforeAll(() => {
    install('bare');
    install('full', Object.keys(manifest.peerDependencies));
    for (const home of ['bare', 'full']) {
      file(`${home}/main.mjs`, PROGRAM);
      file(`${home}/package.json`, '{ "imports": { "#worker": "./main.mjs" } }');
    }
    expected = node(file('bare/main.mjs')).stdout;
    expect(JSON.parse(expected)[0].bootstrap.runs).toBe(1500);
  });

  const bundle = (entry, outfile) => {
    const format = outfile.endsWith('.cjs') ? 'cjs' : 'esm';
    const { warnings } = buildSync({ entryPoints: [entry], outfile, bundle: true, platform: 'node', format });
    expect(warnings).toEqual([]);
    return outfile;
  };

  it.each([
    ['bare', 'cjs'],
    ['full', 'mjs'],
  ])('gives the same bytes from a %s install, as .%s', (home, extension) => {
    const { stdout, stderr } = node(bundle(file(`${home}/main.mjs`), file(`${home}/bundle.${extension}`)));
    expect({ stdout, stderr }).toEqual({ stdout: expected, stderr: '' });
  });

  it.each(['cjs', 'mjs'])('runs as one .%s file, far from any package, and names what it lacks', (extension) => {
    const program = `import { discover } from 'espalier';
for (const settings of [{}, { engine: 'native' }, { redis: 'redis://127.0.0.1:1' }])
  discover(${JSON.stringify(TABLE)}, { method: 'triopt', ...settings }).then((graph) => console.log(graph.format), (error) => console.log(error.message));`;
    const { stdout } = node(bundle(file('bare/alone.mjs', program), file(`elsewhere/alone.${extension}`)));
    expect(stdout.trim().split('\n').sort()).toEqual([
      expect.stringContaining('npm install bullmq ioredis'),
      expect.stringContaining('cannot run from a bundle'),
      'espalier.graph',
    ]);
  });
});

describe.runIf(process.platform === 'linux')('under a limit on address space', () => {
  const shell = (gigabytes, args) => [
    '-c',
    `ulimit -v ${gigabytes * 2 ** 20}; exec "$@"`,
    'sh',
    process.execPath,
    ...args,
  ];
  const limited = (gigabytes, ...args) => spawnSync('sh', shell(gigabytes, args), { encoding: 'utf8' });
  const JOB = [
    'discover',
    TABLE,
    '-m',
    'triopt',
    '--bootstrap',
    '1500',
    '--threads',
    '4',
    '--json',
    '-o',
    file('graph.svg'),
  ];
  const LIBRARY = `import(${JSON.stringify(resolve('dist/index.js'))})
    .then(({ discover }) => discover(${JSON.stringify(TABLE)}))
    .then((graph) => console.log(graph.format), (error) => console.log(error.code, error.message))`;
  let expected;

  beforeAll(async () => {
    expected = (await espalier(...JOB)).stdout;
  });

  it.each([4, 8, 16])('the command gives the same bytes in %i GB', (gigabytes) => {
    expect(limited(gigabytes, CLI, ...JOB)).toMatchObject({ status: 0, stdout: expected });
  });

  it('the command keeps its exit codes, and stops when told to', async () => {
    expect(limited(8, CLI, 'discover', file('absent.csv')).status).toBe(2);
    const child = spawn('sh', shell(8, [CLI, 'discover', TABLE, '--bootstrap', '100000']));
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    expect((await once(child, 'close'))[0]).toBe(130);
  });

  it('the library names the cause, and a remedy that works', () => {
    const { stdout } = limited(8, '-e', LIBRARY);
    expect(stdout).toMatch(/^too-large .*8.6 GB of address space \(ulimit -v\)/);
    expect(limited(8, /--[a-z-]+/.exec(stdout)[0], '-e', LIBRARY).stdout).toBe('espalier.graph\n');
  });
});

it('runs on Redis with the oldest clients that it accepts', async () => {
  const oldest = ['bullmq', 'ioredis'].map((name) => `${name}@${/[\d.]+/.exec(manifest.peerDependencies[name])}`);
  mkdirSync(file('oldest'));
  file('oldest/package.json', '{}');
  execFileSync('npm', ['install', '--prefer-offline', '--no-audit', '--ignore-scripts', ...oldest], {
    cwd: file('oldest'),
  });
  install('oldest');
  const cli = file('oldest/node_modules/espalier/dist/cli.js');
  const { url, stop } = await startRedis(file('.'));
  const worker = spawn(process.execPath, [cli, 'worker', '--redis', url, '--threads', '1']);
  onTestFinished(async () => {
    worker.kill('SIGKILL');
    await stop();
  });
  await once(worker.stderr, 'data');
  const job = [cli, 'discover', TABLE, '-m', 'triopt', '--bootstrap', '6', '--json'];
  expect(node(...job, '--redis', url)).toMatchObject({ status: 0, stdout: node(...job).stdout });
});
