/** The page's tables of cases, a table for each subject. */
import type { Case } from '../case.ts';
import { type Measured, RELEASE, type Results } from './figures.ts';
import { table } from './markdown.ts';

export const MISSED = ' **(missed)**';

interface Section {
  /** The marked place of the page that it goes into. */
  readonly place: 'speed' | 'features' | 'papers';
  readonly title?: string;
  /** A case goes into the first section whose pattern its name matches. */
  readonly names: RegExp;
}

const SECTIONS: readonly Section[] = [
  { place: 'speed', names: /causal-learn|\/authors|^cam\/mgcv|^triopt\/numpy|\/speed-/ },
  { place: 'features', title: 'The default', names: /^auto\// },
  { place: 'features', title: 'Missing cells and files', names: /^(gaps|reading)\// },
  { place: 'features', title: 'Hidden causes and time series', names: /^(hidden|series)/ },
  { place: 'features', title: 'Effects and checks', names: /^(effects?|check)\// },
  { place: 'features', title: 'Speed and scale', names: /^(speed|threads|rows|engine|product|command|app)\// },
  { place: 'papers', title: 'Score matching', names: /^(diffan|score|caps|nogam)\b/ },
  { place: 'papers', title: 'Pruners', names: /^(cam|pep|prequential|ci-test|independent|prune)\// },
  { place: 'papers', title: 'Orders from variances', names: /^(triopt|equal-variance|listen)\// },
  { place: 'papers', title: 'Non-Gaussian noise', names: /^(direct-lingam|optimal-lingam|topological-layers)\// },
  { place: 'papers', title: 'Continuous optimisation', names: /^(dagma|nocurl|topo|cosmo|colide|mcsl|binotears)\// },
  { place: 'papers', title: 'Exact search', names: /^(micp|layered-network|moral-graph-dp|icid)\// },
  { place: 'papers', title: 'Differences and contexts', names: /^(diff|contextual)\// },
  { place: 'papers', title: 'Other searches', names: /./ },
];

/** The peak is shown from here up. Below it, most is the benchmark's own tools. */
const NOTABLE_MEGABYTES = 400;

export function sectionsAt(place: Section['place'], cases: readonly Case[], results: Results): string {
  const sectionOf = ({ name }: Case) => SECTIONS.find(({ names }) => names.test(name));
  const written = SECTIONS.filter((section) => section.place === place).map((section) => {
    const rows = cases.filter((each) => sectionOf(each) === section).map((each) => rowOf(each, results.get(each.name)));
    const header = ['Case', place === 'papers' ? 'Published, and target' : 'Target', 'Ours', 'Cost'];
    return `${section.title ? `### ${section.title}\n\n` : ''}${table(header, rows)}`;
  });
  return written.join('\n\n');
}

export function timeOf({ cpuSeconds, release }: Measured): string {
  return `${cpuSeconds < 0.01 ? '< 0.01' : Number(cpuSeconds.toPrecision(2))} s${release === RELEASE ? '' : ' †'}`;
}

function rowOf({ name, setting, target, published }: Case, measured: Measured | undefined): string[] {
  const aims = published ? [`Paper: ${published}`, target && `Target: ${target}`] : [target];
  const described = [`\`${name}\`<br>${setting}`, aims.filter(Boolean).join('<br>')];
  if (!measured) return [...described, 'not measured', ''];
  const { figures, met, cpuSeconds, seconds, megabytes } = measured;
  const lines = Object.entries(figures).map(([label, value]) => `${label}: ${value}`);
  const cost = [
    cpuSeconds > 0 && timeOf(measured),
    seconds && seconds >= 1 && `${Number(seconds.toPrecision(2))} s wall`,
    megabytes >= NOTABLE_MEGABYTES && `${megabytes} MB`,
  ];
  return [
    ...described,
    lines.join('<br>') + (met === false ? `<br>${MISSED.trim()}` : ''),
    cost.filter(Boolean).join('<br>'),
  ];
}
