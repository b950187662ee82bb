import { execFileSync, spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { order } from '#app/index.ts';
import { CHAIN_ORDER, chain } from '../support/chain.ts';
import { csvOf } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';

/** Debian's own Python is the one that sees its python3-torch. */
const PYTHON = '/usr/bin/python3';
const file = scratchFolder();

test.skipIf(spawnSync(PYTHON, ['-c', 'import torch']).status !== 0)(
  'a model exported from PyTorch, without metadata, orders its table',
  async () => {
    const [data, model] = [file('data.csv', csvOf(chain(1000))), file('theirs.onnx')];
    execFileSync(PYTHON, ['examples/pytorch-score.py', data, model], { env: { ...process.env, OMP_NUM_THREADS: '1' } });
    const found = await order(data, { model, options: { removal: 'deciduous' } });
    expect(found.order).toEqual(CHAIN_ORDER);
    expect(found.warnings.join()).toMatch(/does not name its columns/);
  },
);
