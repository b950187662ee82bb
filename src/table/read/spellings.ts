/** Labels that differ only in case, in spacing or by a final point are one label. */
import type { Word } from './column-kind.ts';

/** Genotypes, such as AA and Aa or AaBb, differ by case on purpose. */
const GENOTYPE = /^(([a-z])\2)+$/i;

function keyOf(label: string): string {
  const plain = label.normalize('NFKC').replace(/(?<=\p{L}|\d)\.$/u, '');
  // A space between digits may part two numbers.
  const tight = plain.replace(/(?<!\d)\s+|\s+(?![\d\s])/g, '').replace(/\s+/g, ' ');
  return GENOTYPE.test(tight) ? tight : tight.toLowerCase();
}

/** Remembers the usual spelling of each label, over all the blocks of a column. */
export class Spellings {
  private readonly usual = new Map<string, string>();

  /** Each word's label, which is its commonest spelling. */
  unify(words: readonly Word[]): string[] {
    // Where case is all that the column has, as with the alleles A and a, it means something.
    if (this.usual.size === 0 && words.length === 2 && words.every(({ text }) => /^[a-z]$/i.test(text)))
      return words.map(({ text }) => text);
    for (const { text } of words.toSorted((a, b) => b.cells - a.cells || (a.text < b.text ? -1 : 1))) {
      if (!this.usual.has(keyOf(text))) this.usual.set(keyOf(text), text.normalize());
    }
    return words.map(({ text }) => this.usual.get(keyOf(text)) ?? text);
  }
}
