/** What happens on a machine with little memory to spare. */
import { afterEach, expect, test } from 'vitest';
import { discover, readTable } from '#app/index.ts';
import { workerEntry } from '#app/platform.node.ts';
import { none } from '#pruning/linear/none.ts';
import { measureSpareMemory } from '#src/memory.node.ts';
import { plugInMemoryGauge } from '#src/memory.ts';
import { kernelBuffer } from '#src/numeric/kernel-memory.ts';
import { range } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { ThreadPool } from '#src/parallel/thread-pool.node.ts';
import { csvOf } from '../support/command.ts';
import { farm } from '../support/farm.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const refusal = (pattern) => ({ code: 'too-large', message: expect.stringMatching(pattern) });
afterEach(() => plugInMemoryGauge(measureSpareMemory));

test('a table that will not fit is refused before its end is read', async () => {
  const path = file('long.csv', `a,b\n${'1,2\n'.repeat(3_000_000)}ragged,,row\n`);
  plugInMemoryGauge(() => 30e6);
  await expect(readTable(path)).rejects.toMatchObject(refusal(/table needs another \d+ MB.*30 MB left.*triopt/));
});

test('the method that the refusal names does fit', async () => {
  const [header, ...rows] = csvOf(farm(1000))
    .replace(/(\.\d\d)\d+/g, '$1')
    .trim()
    .split('\n');
  const path = file('farm.csv', `${header}\n${`${rows.join('\n')}\n`.repeat(750)}`);
  plugInMemoryGauge(() => 22e6);
  await expect(discover(path, { method: 'direct-lingam' })).rejects.toMatchObject(refusal(/triopt/));
  expect((await discover(path, { method: 'triopt' })).rows).toBe(750_000);
});

test('working arrays that will not fit are refused', () => {
  plugInMemoryGauge(() => 30e6);
  const length = kernelBuffer().byteLength / 8 + 10e6;
  expect(() => withWorkspace((workspace) => workspace.float64(length))).toThrow(/method needs.*30 MB left/);
});

test('no threads start when their copies of the data would not fit', () => {
  const pool = new ThreadPool(2, workerEntry, { name: 'wasm', wasNative: false });
  const job = (cells) => ({ inputs: [1, 2], seconds: 100, shared: { columns: [new Float64Array(cells)] } });
  plugInMemoryGauge(() => 120e6);
  expect([pool.accepts(job(1000)), pool.accepts(job(1e6))]).toEqual([true, false]);
});

test('a complete graph too large to write is refused', async () => {
  await expect(none.run(undefined, new Array(2001).fill(range(1000)))).rejects.toMatchObject(
    refusal(/settings.prune = "lasso"/),
  );
});
