import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const NAMES = readdirSync('notebooks').filter((name) => name.endsWith('.ipynb'));

test.each(NAMES)('%s runs, and is saved with its pictures', (name) => {
  const text = readFileSync(`notebooks/${name}`, 'utf8');
  const cells = JSON.parse(text).cells.filter((cell) => cell.cell_type === 'code');
  const pictures = cells.flatMap((cell) => cell.outputs).filter((output) => output.data?.['image/svg+xml']);
  expect(cells.map((cell) => cell.execution_count)).toEqual(cells.map((_, place) => place + 1));
  expect(text).not.toMatch(/file:\/\/|["\s]\/(home|tmp|root|Users|var)\//);
  expect(text).not.toContain(process.cwd());

  const printed = execFileSync('python3', ['notebooks/run.py', name], { encoding: 'utf8', stdio: 'pipe' });
  expect(pictures.length).toBeGreaterThan(0);
  expect(printed).toBe(`${name} ran, and drew ${pictures.length} pictures.\n`);
});
