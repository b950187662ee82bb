import { spawnSync } from 'node:child_process';
import { existsSync, openSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { METHODS, PRUNERS } from '#app/catalogue.ts';
import { collectNames } from '#app/cli/flags.ts';
import { readTargets } from '#app/cli/targets.ts';
import { alignColumns } from '#app/cli/text.ts';
import { discover } from '#app/index.ts';
import { CLI, csvOf, espalier, start } from '../support/command.ts';
import { arrows } from '../support/datasets.ts';
import { FARM_EDGES, FARM_ORDER, farm } from '../support/farm.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const data = file('farm.csv', csvOf(farm()));
const order = file('order.txt', FARM_ORDER.join('\n'));
const TRIOPT = ['--method', 'triopt'];

describe('the command', () => {
  it("prints the library's result as JSON, from standard input too, and writes the same to a file", async () => {
    const args = [
      'discover',
      '-',
      ...TRIOPT,
      '--set',
      'threshold=0.4',
      '--json',
      '--quiet',
      '--out',
      file('graph.json'),
    ];
    const { code, stdout, stderr } = await start(args, csvOf(farm())).ended;
    expect([code, stderr]).toEqual([0, '']);
    expect(JSON.parse(stdout)).toEqual(await discover(farm(), { method: 'triopt', options: { threshold: 0.4 } }));
    expect(JSON.parse(readFileSync(file('graph.json'), 'utf8'))).toEqual(JSON.parse(stdout));
  });

  it('prints a summary, the edges, the effects and the score, with notes on standard error', async () => {
    const truth = file('truth.csv', 'from,to\nrain,soil\nsoil,crop\nsun,crop\n');
    const { stdout, stderr } = await espalier('discover', data, ...TRIOPT, '--effects', '--truth', truth);
    expect(stdout).toMatch(/^3 edges among 4 variables, from 400 rows/);
    expect(stdout).toMatch(/^rain +→ +soil +1\.\d+/m);
    expect(stdout).toMatch(/^rain +crop +(2\.[89]|3)/m);
    expect(stdout).toContain('SHD 0 ');
    expect(stderr).toMatch(/^Read 400 rows and 4 columns from farm.csv/);
  });

  it('prunes the order that it printed', async () => {
    const printed = file('printed.txt', (await espalier('order', data, ...TRIOPT)).stdout);
    const { stdout } = await espalier('prune', data, '--order', printed, '--prune', 'lasso', '--json');
    expect(arrows(JSON.parse(stdout).edges)).toEqual(FARM_EDGES);
  });

  it("runs the examples of a user's orderer and pruner", async () => {
    const ordered = await espalier(
      'discover',
      data,
      '--method',
      './examples/my-orderer.mjs',
      '--prune',
      'lasso',
      '--json',
    );
    expect(JSON.parse(ordered.stdout).method).toBe('by-variance');
    expect(arrows(JSON.parse(ordered.stdout).edges)).toEqual(FARM_EDGES);
    const pruned = await espalier(
      'prune',
      data,
      '--order',
      order,
      '--prune',
      './examples/my-pruner.mjs',
      '--set',
      'minimum=0.85',
      '--json',
    );
    expect(arrows(JSON.parse(pruned.stdout).edges)).toEqual(['soil>crop']);
  });

  it('lists the whole catalogue, and describes a method with its options', async () => {
    const listed = JSON.parse((await espalier('methods', '--json')).stdout);
    expect(listed.map(({ name }) => name)).toEqual([...METHODS, ...PRUNERS].map(({ name }) => name));
    expect((await espalier('methods', 'lasso')).stdout).toContain('threshold: a number from 0 up (default: 0.3)');
  });

  it.each([
    [['discovr'], /Did you mean discover/],
    [['discover', file('absent.csv'), ...TRIOPT], /absent\.csv/],
    [['discover', data, '--method', 'tripot'], /Did you mean "triopt"/],
    [['discover', data, ...TRIOPT, '--seed', 'x'], /must be a number/],
    [['discover', data, ...TRIOPT, '--out', data], /is an input/],
    [['discover', data, '--method', file('empty.mjs', 'export const x = 1;')], /must export a function called order/],
    [['discover', data, '--knowledge', file('bytes', Buffer.from([80, 75, 3, 4, 1, 2, 1, 2]))], /is not text/],
    [['discover', data, '--bootstrap', '500000', '--truth', file('other.csv', 'from,to\na,b\n')], /share no name/],
    [['prune', data], /--order FILE or --graph FILE/],
  ])('refuses %j with exit code 2 and no stack trace', async (args, message) => {
    const { code, stdout, stderr } = await espalier(...args);
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it('does not write over a file that comes on standard input', () => {
    const stdio = [openSync(data, 'r'), 'pipe', 'pipe'];
    const { status, stderr } = spawnSync(process.execPath, [CLI, 'discover', '-', '--out', data], { stdio });
    expect([status, String(stderr)]).toEqual([2, expect.stringMatching(/is an input/)]);
  });

  it('stops on Ctrl-C, and leaves no file', async () => {
    const running = start(['discover', data, ...TRIOPT, '--bootstrap', '500000', '--out', file('unfinished.json')]);
    await running.printed(/Read/);
    running.child.kill('SIGINT');
    const { code, stderr } = await running.ended;
    expect(code).toBe(130);
    expect(stderr).toMatch(/\nStopped\.\n$/);
    expect(existsSync(file('unfinished.json'))).toBe(false);
  });

  it('ends quietly when its reader has gone', async () => {
    const running = start(['discover', data, ...TRIOPT, '--quiet']);
    running.child.stdout.destroy();
    expect(await running.ended).toMatchObject({ code: 0, stderr: '' });
  });
});

it('shows control characters as escapes, and aligns wide characters', () => {
  expect(
    alignColumns(
      [
        ['\x1b[2J\n', '1'],
        ['雨', '22'],
      ],
      1,
    ),
  ).toEqual(['\\u001b[2J\\n   1', '雨           22']);
});

it('splits a list of names at the commas that are not quoted', () => {
  expect(collectNames('a, "weight, ""kg""",b c', ['z'])).toEqual(['z', 'a', 'weight, "kg"', 'b c']);
});

it('reads the same targets from flags, JSON and CSV', async () => {
  const expected = { dry: ['rain', 'soil'] };
  expect(await readTargets(['dry=rain', 'dry=soil'])).toEqual(expected);
  expect(await readTargets([file('targets.json', '{"dry": ["rain", "soil"], "control": []}')])).toEqual(expected);
  expect(
    await readTargets([file('targets.csv', 'condition;target;note\r\ncontrol;;\r\n"dry";rain;x\r\ndry;soil;y\r\n')]),
  ).toEqual(expected);
});
