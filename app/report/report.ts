/** The report: one HTML file that needs nothing else. */

import { escapeMarkup } from '#src/graph/formats/shared.ts';
import type { Structure } from '#src/graph/graph.ts';
import { type TableInput, toTable } from '#src/table/read/from-memory.ts';
import { count } from '#src/wording.ts';
import manifest from '../../package.json' with { type: 'json' };
import { SCRIPT, STYLE } from './client.generated.ts';
import { FACTS, factsOf } from './facts.ts';
import { pageDataOf } from './page-data.ts';
import { embeddedKey, embeddedPicture } from './picture.ts';
import { type Scene, sceneOf } from './scene.ts';
import { edgeTable, model, orderList, type Reported, reproduction, scores, summary, warningList } from './sections.ts';

export interface ReportOptions {
  /** The data, from which the report plots each edge. A sample of its rows goes into the report. */
  readonly table?: TableInput;
  /** The report and the picture then tell right, missing, extra and reversed edges apart. */
  readonly truth?: Structure;
  /** The command that reproduces the graph, for the report to show. */
  readonly command?: string;
  /** The report's heading. */
  readonly title?: string;
}

/** The page may load nothing, whatever a name holds. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

export async function writeReport(
  graph: Reported,
  { table, truth, command, title = 'Causal graph' }: ReportOptions,
): Promise<string> {
  const scene = sceneOf(graph, truth);
  const data = pageDataOf(scene, graph, table && toTable(table, { columns: scene.names }));
  const plotted = data.columns.find(Boolean)?.values.length;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${escapeMarkup(title)}</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
</head>
<body>
<header>
<div><h1>${escapeMarkup(title)}</h1><p>${summary(graph)}.${warningLink(graph)}</p></div>
<button type="button" id="theme" class="scripted">Light or dark</button>
</header>
${truth ? scores(graph, truth) : ''}
<main>
<section id="graph" aria-label="Graph">
${controls(scene)}
<div id="viewport" tabindex="0" role="region" aria-label="The picture. The arrow keys scroll it; plus and minus zoom.">${await embeddedPicture(scene)}</div>
<ul class="key">${embeddedKey(scene)
    .map((entry) => `<li>${entry}</li>`)
    .join('')}</ul>
</section>
<aside id="detail" class="scripted" aria-label="The selected edge or variable" aria-live="polite"></aside>
${edgeTable(scene)}
</main>
${warningList(graph)}
${model(graph)}
${orderList(graph)}
${reproduction(command)}
<footer>Made by Espalier ${manifest.version}.${plotted ? ` For its plots, this file holds ${count(plotted, 'row')} of the data.` : ''}</footer>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${SCRIPT}</script>
</body>
</html>
`;
}

function warningLink({ warnings = [] }: Reported): string {
  return warnings.length > 0 ? ` <a href="#warnings">${count(warnings.length, 'warning')}</a>` : '';
}

function controls({ edges }: Scene): string {
  const measures = factsOf(edges).map((fact) => `<option value="${fact}">${FACTS[fact].title}</option>`);
  return `<div class="controls scripted">
<span class="threshold"${measures.length > 0 ? '' : ' hidden'}>
<label for="measure">Filter by</label><select id="measure">${measures.join('')}</select>
<input id="threshold" type="range" min="0" value="0" aria-label="Threshold">
<output id="shown" for="threshold"></output>
</span>
<span class="view">
<input id="find" type="search" list="names" placeholder="Find a variable" aria-label="Find a variable"><datalist id="names"></datalist>
<button type="button" id="zoom-out" aria-label="Zoom out">−</button><button type="button" id="zoom-in" aria-label="Zoom in">+</button><button type="button" id="fit">Fit</button>
</span>
</div>`;
}
