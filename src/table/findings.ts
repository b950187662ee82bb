/** One warning for each kind of trouble, however many columns have it, and the order in which warnings are shown. */

/** What was noticed in one place, and how to say it of all such places. */
export interface Finding {
  /** Findings with the same function are of one kind. */
  readonly say: (places: string, first: string, amount: number) => string;
  /** The column that it is about. */
  readonly column: string;
  /** The column, in a phrase with what is particular to it. */
  readonly place: string;
}

const NAMED_PLACES = 5;

/** The order of the columns decides nothing, not even the wording. */
export function sayFindings(findings: readonly Finding[]): string[] {
  const sorted = findings.toSorted((a, b) => (a.column < b.column ? -1 : Number(a.column > b.column)));
  return [...new Set(sorted.map(({ say }) => say))].map((say) => {
    const alike = sorted.filter((finding) => finding.say === say);
    const places = alike.slice(0, NAMED_PLACES).map(({ place }) => place);
    if (alike.length > NAMED_PLACES) places.push(`${alike.length - NAMED_PLACES} more`);
    const joint = places.some((place) => /,| and /.test(place.replace(/"(\\.|[^"\\])*"/g, ''))) ? '; ' : ', ';
    const list =
      places.length > 1
        ? `${places.slice(0, -1).join(joint)}${joint === '; ' ? ';' : ''} and ${places.at(-1)}`
        : places[0];
    return say(list, alike[0].column, alike.length);
  });
}

/**
 * A warning that something was mended begins with what was done. These are such beginnings, the more consequential
 * first. Any other warning says that the result may be wrong, and comes before them all.
 */
const MENDINGS = [
  /^(Read|Took|Dropped|Kept)\b/,
  /^(Set aside|Joined|Left out)\b/,
  /^(Skipped|Named)\b|(is|are) constant, so/,
];

/** The gravest first, and otherwise in the order given. */
export function byGravity(warnings: Iterable<string>): string[] {
  const rank = (warning: string): number =>
    MENDINGS.findIndex((opening) => opening.test(warning.replace(/^Table [AB]: /, '')));
  return [...warnings].sort((a, b) => rank(a) - rank(b));
}
