/** The report: one HTML file that needs nothing else. */
import { h } from 'preact';
import { renderToString } from 'preact-render-to-string';
import type { Structure } from '#src/graph/graph.ts';
import { type TableInput, toTable } from '#src/table/read/from-memory.ts';
import manifest from '../../package.json' with { type: 'json' };
import { CLIENT } from './client.generated.ts';
import { Report, type ReportData } from './components/report.tsx';
import { findingsOf } from './findings.ts';
import { singleFile } from './page.ts';
import { drawWhole } from './picture.ts';
import type { Reported } from './scene.ts';

export interface ReportOptions {
  /** The data, from which the report plots each edge. A sample of its rows goes into the report. */
  readonly table?: TableInput;
  /** The report and the picture then tell right, missing, extra and reversed edges apart. */
  readonly truth?: Structure;
  /** The command that reproduces the graph, for the report to show. */
  readonly command?: string;
  /** The heading of the report or the picture. */
  readonly title?: string;
}

/** The page is written out in full, so that it reads without its script, which then takes over. */
export async function writeReport(
  graph: Reported,
  { table, truth, command, title = 'Causal graph' }: ReportOptions,
): Promise<string> {
  const findings = findingsOf(graph, table && toTable(table, { columns: graph.nodes }), truth);
  const data: ReportData = { title, command, version: manifest.version, findings };
  const body = renderToString(h(Report, { ...data, still: await drawWhole(findings.scene) }));
  return singleFile({ title, body, data, client: CLIENT });
}
