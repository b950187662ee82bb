/** An edge's figures in the words that the terminal, the report and the app all use. */
import type { Basis, GraphEdge } from './graph.ts';
import { formatArrow } from './knowledge-statements.ts';

/** The least share of variation for each word: Cohen's (1988) large and medium correlations of 0.5 and 0.3, squared. */
const STRONG = 0.25;
const MODERATE = 0.09;

export const BASIS_WORDS: { readonly [basis in Basis]: { readonly short: string; readonly meaning: string } } = {
  knowledge: { short: 'you said so', meaning: 'It follows from what you stated, and was not learned.' },
  experiment: { short: 'experiment', meaning: 'An experiment set one of the two, and showed which one follows.' },
  time: { short: 'time', meaning: 'The cause was measured earlier.' },
  independence: {
    short: 'independence',
    meaning: 'Other columns are related to one end and not to the other, as only this direction explains.',
  },
  shape: { short: 'shape', meaning: 'The curve or the noise fits this way round, and not the other.' },
  pattern: { short: 'pattern', meaning: 'The two columns look as cause and effect usually do in other tables.' },
};

export function signInWords({ sign }: Pick<GraphEdge, 'sign'>): string {
  return sign === undefined ? '' : sign > 0 ? 'rises' : sign < 0 ? 'falls' : 'varies';
}

export function strengthInWords({ strength }: Pick<GraphEdge, 'strength'>): string {
  return strength === undefined ? '' : strength >= STRONG ? 'strong' : strength >= MODERATE ? 'moderate' : 'weak';
}

/** Never 100%, which only an assumption can claim. */
export function confidenceInWords({ confidence, basis, directed }: Omit<GraphEdge, 'from' | 'to'>): string {
  if (basis === 'knowledge') return 'assumed';
  if (confidence === undefined) return directed ? '' : 'open';
  const percent = Math.min(99, Math.round(100 * confidence));
  return directed ? `${percent}% sure` : percent > 50 ? `open (leans → ${percent}%)` : 'open';
}

/** The flag that says `from` causes `to`, ready for a shell. */
export function flagRequiring(from: string, to: string): string {
  return `--require ${shellWord(formatArrow(from, to))}`;
}

/** Quoted for a POSIX shell, if it needs to be. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Names as a flag such as `--first` takes them: with commas between, and in double quotes where one has a comma. */
export function namesForFlag(names: readonly string[]): string {
  return shellWord(
    names.map((name) => (/,|^[\s"]|\s$/.test(name) ? `"${name.replaceAll('"', '""')}"` : name)).join(','),
  );
}
