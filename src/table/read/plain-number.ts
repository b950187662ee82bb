/** The reader's inner loop: digits to the nearest float, as `Number` gives it, without making a string. */

const PLUS = 43;
const MINUS = 45;
const ZERO = 48;
const LOWER_E = 101;
const LOWER_CASE_BIT = 32;
/** Every power of ten that a float holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** Below this, a whole number takes another digit without rounding. */
const ROOM_FOR_A_DIGIT = 9e14;
const MOST_LATE_DIGITS = 8;
/** 2^27 + 1, which splits a float into halves whose products are exact. */
const SPLITTER = 134_217_729;
/** Far above the error of a quotient's correction, so a result that survives this much doubt is the nearest. */
const DOUBT = 1e-9;

/** The value of a sign, digits, one decimal mark (a character code) and an exponent; NaN for any other text. */
export function plainNumber(text: string, start: number, end: number, mark: number): number {
  if (start === end) return Number.NaN;
  const first = text.charCodeAt(start);
  const digitsStart = first === MINUS || first === PLUS ? start + 1 : start;
  let early = 0;
  let late = 0;
  let lateDigits = 0;
  let markAt = -1;
  let at = digitsStart;
  for (; at < end; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) {
      if (digit + ZERO !== mark || markAt >= 0) break;
      markAt = at;
    } else if (early < ROOM_FOR_A_DIGIT) {
      early = early * 10 + digit;
    } else {
      late = late * 10 + digit;
      lateDigits++;
    }
  }
  if (at - digitsStart === (markAt < 0 ? 0 : 1)) return Number.NaN;
  const decimals = (markAt < 0 ? 0 : at - markAt - 1) - (at < end ? exponentOf(text, at, end) : 0);
  if (Number.isNaN(decimals)) return Number.NaN;

  let size = Number.NaN;
  if (decimals >= 0 && decimals < POWERS.length) {
    if (lateDigits === 0) size = early / POWERS[decimals];
    else if (lateDigits <= MOST_LATE_DIGITS) size = longQuotient(early, POWERS[lateDigits], late, POWERS[decimals]);
  }
  if (Number.isNaN(size)) size = Number(text.slice(digitsStart, end).replace(',', '.'));
  return first === MINUS ? -size : size;
}

function exponentOf(text: string, start: number, end: number): number {
  if ((text.charCodeAt(start) | LOWER_CASE_BIT) !== LOWER_E || start + 1 === end) return Number.NaN;
  const sign = text.charCodeAt(start + 1);
  let at = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  let exponent = at < end ? 0 : Number.NaN;
  for (; at < end; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    exponent = digit >= 0 && digit <= 9 ? exponent * 10 + digit : Number.NaN;
  }
  return sign === MINUS ? -exponent : exponent;
}

/** (early × scale + late) / divisor in double-length arithmetic (Dekker 1971); NaN when too near a tie to tell. */
function longQuotient(early: number, scale: number, late: number, divisor: number): number {
  const high = early * scale;
  const low = productError(early, scale, high) + late;
  const quotient = high / divisor;
  const back = quotient * divisor;
  const correction = (high - back - productError(quotient, divisor, back) + low) / divisor;
  const result = quotient + correction * (1 + DOUBT);
  return result === quotient + correction * (1 - DOUBT) ? result : Number.NaN;
}

/** What rounding took from `product`, which is a × b. */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
