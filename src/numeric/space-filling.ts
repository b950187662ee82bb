/** Designs that cover the unit cube more evenly than independent draws. */
import { range } from './matrix.ts';
import type { Random } from './random.ts';

/** `count` points with exactly one in each of `count` equal slices of every coordinate. */
export function latinHypercube(count: number, dimensions: number, random: Random): Float64Array[] {
  const points = range(count).map(() => new Float64Array(dimensions));
  for (let j = 0; j < dimensions; j++) {
    for (const [i, slice] of random.permutation(count).entries()) points[i][j] = (slice + random.next()) / count;
  }
  return points;
}

/** Those up to degree 13. Longer ones are slow to find, so further dimensions reuse these with other directions. */
const MOST_POLYNOMIALS = 1110;
const INDEX_BITS = 20;
/** An index is read this many bits at a time, through tables. */
const DIGIT_BITS = 5;
const DIGIT_VALUES = 1 << DIGIT_BITS;
const TABLE_LENGTH = (INDEX_BITS / DIGIT_BITS) * DIGIT_VALUES;

/**
 * Sobol's (1967) sequence in any number of dimensions, with Matoušek's (1998) linear scramble and a digital shift.
 * The initial direction numbers are drawn at random: any odd ones give a Sobol sequence, and no table is needed.
 */
export class SobolSequence {
  static readonly LENGTH = 2 ** INDEX_BITS;
  private readonly tables: Int32Array;
  private readonly shifts: Int32Array;

  constructor(dimensions: number, random: Random) {
    this.tables = new Int32Array(dimensions * TABLE_LENGTH);
    this.shifts = new Int32Array(dimensions);
    const polynomials = primitivePolynomials(Math.min(dimensions, MOST_POLYNOMIALS));
    for (let j = 0; j < dimensions; j++) {
      const directions = scramble(directionNumbers(polynomials[j % MOST_POLYNOMIALS], random), random);
      for (let entry = 0; entry < TABLE_LENGTH; entry++) {
        const index = (entry % DIGIT_VALUES) << (DIGIT_BITS * Math.floor(entry / DIGIT_VALUES));
        this.tables[j * TABLE_LENGTH + entry] = combine(directions, index);
      }
    }
    this.shift(random);
  }

  /** Makes the points new ones, as evenly spread. */
  shift(random: Random): void {
    for (let j = 0; j < this.shifts.length; j++) this.shifts[j] = random.integer(2 ** 32);
  }

  /** One coordinate of one point, in [0, 1). */
  at(index: number, dimension: number): number {
    let bits = this.shifts[dimension];
    for (let table = dimension * TABLE_LENGTH, rest = index; rest > 0; table += DIGIT_VALUES, rest >>= DIGIT_BITS) {
      bits ^= this.tables[table + (rest & (DIGIT_VALUES - 1))];
    }
    return (bits >>> 0) / 2 ** 32;
  }
}

/** The exclusive or of the vectors that the bits of `choice` name. */
function combine(vectors: readonly number[], choice: number): number {
  return vectors.reduce((total, vector, bit) => ((choice >>> bit) & 1 ? total ^ vector : total), 0);
}

function directionNumbers(polynomial: number, random: Random): number[] {
  const degree = degreeOf(polynomial);
  const directions: number[] = [];
  for (let i = 0; i < INDEX_BITS; i++) {
    let next = i < degree ? (2 * random.integer(2 ** i) + 1) << (31 - i) : directions[i - degree] >>> degree;
    for (let back = 1; i >= degree && back <= degree; back++) {
      if ((polynomial >> (degree - back)) & 1) next ^= directions[i - back];
    }
    directions.push(next);
  }
  return directions;
}

/** Each binary digit is added to a random choice of the less significant ones. */
function scramble(directions: readonly number[], random: Random): number[] {
  const columns = range(32).map((bit) => (1 << bit) | random.integer(2 ** bit));
  return directions.map((direction) => combine(columns, direction));
}

function degreeOf(polynomial: number): number {
  return 31 - Math.clz32(polynomial);
}

/** The first polynomials over GF(2) modulo which x has the longest possible period. */
function primitivePolynomials(count: number): number[] {
  const found: number[] = [];
  for (let polynomial = 3; found.length < count; polynomial += 2) {
    const top = 1 << degreeOf(polynomial);
    let power = 1;
    let period = 0;
    do {
      power <<= 1;
      power ^= polynomial & -(power >> degreeOf(polynomial));
      period++;
    } while (power !== 1);
    if (period === top - 1) found.push(polynomial);
  }
  return found;
}
