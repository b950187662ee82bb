/** Reads knowledge from JSON or from Tetrad's knowledge format. */
import { EspalierError, setting } from '#src/errors.ts';
import { bareJson, parseJsonText, withoutFence } from '#src/json-text.ts';
import { quote } from '#src/wording.ts';
import type { StatedEdge, StatedKnowledge, Tier } from './stated-knowledge.ts';

const SECTIONS = ['addtemporal', 'forbiddirect', 'requiredirect', 'forbiddengroup', 'requiredgroup'];

export function parseKnowledge(text: string): StatedKnowledge {
  if (text.trim() === '')
    throw new EspalierError('bad-input', `The knowledge is empty. Fill it in, or leave ${setting('knowledge')} out.`);
  if (/^\s*[{[]/.test(bareJson(text))) return parseJsonText(text, 'The knowledge') as StatedKnowledge;
  return parseTetrad(withoutFence(text));
}

function parseTetrad(text: string): StatedKnowledge {
  const tiers = new Map<number, Tier>();
  const forbidden: StatedEdge[] = [];
  const required: StatedEdge[] = [];
  let section: string | undefined;
  let causes: string[] | undefined;

  for (const [index, raw] of text.split(/\r\n|\r|\n/).entries()) {
    const line = raw.trim();
    if (line === '' || /^(\/\/|#|\/knowledge$)/i.test(line)) continue;
    const refuse = (expected: string): never => {
      throw new EspalierError(
        'bad-input',
        `Line ${index + 1} of the knowledge is ${quote(line)}, but should be ${expected}.`,
      );
    };
    const words = Array.from(line.matchAll(/"([^"]*)"|[^\s,]+/g), (match) => match[1] ?? match[0]);
    const edges = section?.startsWith('forbid') ? forbidden : required;

    if (SECTIONS.includes(line.toLowerCase())) {
      if (causes) refuse('the effects of the group above');
      section = line.toLowerCase();
    } else if (!section) {
      refuse(`one of Tetrad's sections (${SECTIONS.join(', ')}) or the start of a JSON object`);
    } else if (section === 'addtemporal') {
      const [, level, marks] = /^(\d+)([*-]*)$/.exec(words[0]) ?? refuse("a tier's number and its names");
      const before = tiers.get(Number(level));
      tiers.set(Number(level), {
        variables: [...(before?.variables ?? []), ...words.slice(1)],
        forbidWithin: before?.forbidWithin || marks.includes('*'),
        onlyNext: before?.onlyNext || marks.includes('-'),
      });
    } else if (section.endsWith('direct')) {
      if (words.length !== 2) refuse('a cause and an effect');
      edges.push([words[0], words[1]]);
    } else if (causes) {
      for (const cause of causes) for (const effect of words) edges.push([cause, effect]);
      causes = undefined;
    } else {
      causes = words;
    }
  }
  if (causes)
    throw new EspalierError('bad-input', "The knowledge ends with a group's causes. Add a line with its effects.");
  return { tiers: [...tiers].sort((a, b) => a[0] - b[0]).map(([, tier]) => tier), forbidden, required };
}
