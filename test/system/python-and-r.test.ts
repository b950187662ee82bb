/** Runs the lines of docs/python-and-r.md as they stand. */
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { delimiter } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { discover } from '#app/index.ts';
import { codeBlocks } from '../support/code-blocks.ts';
import { CLI, csvOf } from '../support/command.ts';
import { farm } from '../support/farm.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const env = { ...process.env, LC_ALL: 'C.UTF-8', PATH: `${file('')}${delimiter}${process.env.PATH}` };
let graph;

beforeAll(async () => {
  const { crop, ...others } = farm(200);
  symlinkSync(CLI, file('espalier'));
  graph = await discover(file('data.csv', csvOf({ 'récolte, "t"': crop, ...others })));
  expect(graph.edges).toHaveLength(3);
});

/** Runs the page's blocks and then `ending`, which prints JSON. */
function run(program, language, ending) {
  const script = file('script', [...codeBlocks('docs/python-and-r.md', language), ending].join('\n'));
  rmSync(file('report.html'), { force: true });
  const printed = execFileSync(program, [script], { cwd: file(''), env, encoding: 'utf8', stdio: 'pipe' });
  expect(existsSync(file('report.html'))).toBe(true);
  return JSON.parse(printed);
}

const ends = (edges) => edges.map(({ from, to, directed }) => [from, to, directed]);

test('Python gets the graph', () => {
  const ending = 'print(json.dumps([edges.to_dict("records"), list(graph), graph.number_of_edges()]))';
  const [edges, nodes, size] = run('/usr/bin/python3', 'python', ending);
  expect([ends(edges), nodes, size]).toEqual([ends(graph.edges), graph.nodes, 3]);
});

test('R gets the graph', () => {
  const [edges, order] = run('Rscript', 'r', 'cat(jsonlite::toJSON(list(edges, result$order)))');
  expect([ends(edges), order]).toEqual([ends(graph.edges), graph.order]);
});
