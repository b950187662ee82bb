import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';

export const CLI = resolve('dist/cli.js');

/** Starts the built command. `ended` gives its exit code and what it printed; `printed` waits for text on standard error. */
export function start(args, input = '', env = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  child.stdin.on('error', () => undefined).end(input);
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const printed = async (pattern) => {
    while (!pattern.test(output.stderr)) {
      const event = await Promise.race([once(child.stderr, 'data'), ended]);
      if (!Array.isArray(event) && !pattern.test(output.stderr))
        throw new Error(`Ended without ${pattern}: ${output.stderr}`);
    }
  };
  return { child, output, ended, printed };
}

export const espalier = (...args) => start(args).ended;

/** Named columns as the text of a CSV file. */
export function csvOf(columns) {
  const quoted = (cell) => (typeof cell === 'string' ? `"${cell.replaceAll('"', '""')}"` : cell);
  const rows = Array.from(Object.values(columns)[0], (_, row) => Object.values(columns).map((column) => column[row]));
  return `${[Object.keys(columns), ...rows].map((row) => row.map(quoted).join(',')).join('\n')}\n`;
}
