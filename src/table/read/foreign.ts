/** What is said of a file that cannot be read: its format's name where that is known, and "damaged" only where it is. */
import { EspalierError, messageOf } from '#src/errors.ts';

/** Each is the start of a format that is not read. */
const STARTS = [
  ['\xd0\xcf\x11\xe0', 'an old .xls workbook, or one with a password'],
  ['BZh91AY', 'compressed with bzip2'],
  ['\xfd7zXZ', 'compressed with xz'],
  ['\x28\xb5\x2f\xfd', 'compressed with Zstandard'],
  ['7z\xbc\xaf', 'a 7-Zip archive'],
  ['Rar!\x1a', 'a RAR archive'],
  ['FEA1', 'a Feather file of the old version 1'],
  ['PARE\x15', 'an encrypted Parquet file'],
  ['\x89HDF', 'an HDF5 file'],
  ['$FL2', 'an SPSS file'],
  ['$FL3', 'an SPSS file'],
  ['<stata_dta>', 'a Stata file'],
  [`${'\0'.repeat(12)}\xc2\xea\x81\x60`, 'a SAS file'],
  ['HEADER RECORD*******', 'a SAS transport file'],
  ['MATLAB 5', 'a MATLAB file'],
  ['MATLAB 7', 'a MATLAB file'],
  ['X\n\0', 'an R data file'],
  ['RDX2\n', 'an R data file'],
  ['RDX3\n', 'an R data file'],
  ['SQLite format', 'an SQLite database'],
  ['%PDF', 'a PDF'],
  ['<!DOCTYPE', 'a web page'],
  ['<!doctype', 'a web page'],
  ['<html', 'a web page'],
  ['<table', 'a web page'],
  ['<?xml', 'XML'],
];
/** Each is a file inside a format that is a zip archive. */
const MEMBERS = [
  ['xl/workbook.bin', 'a binary .xlsb workbook'],
  ['META-INF/manifest.xml', 'an OpenDocument file'],
  ['word/document.xml', 'a Word document'],
  ['Index/Document.iwa', 'a Numbers or Pages document'],
];
/** How the libraries say that a sound file uses something which they lack. */
const UNSUPPORTED = /not supported|unsupported|unknown compression/i;

export function refuseForeign(magic: string): void {
  // Before Stata 13 there is no signature: only the format's number, the byte order, and a 1.
  const [format, order, one] = [0, 1, 2].map((at) => magic.charCodeAt(at));
  if (format >= 102 && format <= 115 && order <= 2 && one === 1) refuseFormat('a Stata file');
  const foreign = STARTS.find(([prefix]) => magic.startsWith(prefix));
  if (foreign) refuseFormat(foreign[1]);
}

export function refuseForeignArchive(names: readonly string[]): void {
  const foreign = MEMBERS.find(([member]) => names.includes(member));
  if (foreign) refuseFormat(foreign[1]);
}

export function refuseFormat(what: string): never {
  throw new EspalierError(
    'bad-input',
    `The input is ${what}, which Espalier does not read. Give it as CSV (plain, gzipped or zipped), .xlsx, Parquet, Arrow, JSON, ARFF or .npy.`,
  );
}

export function refuseDamaged(what: string, error: unknown): never {
  if (error instanceof EspalierError) throw error;
  const reason = messageOf(error);
  const message = UNSUPPORTED.test(reason)
    ? `The ${what} uses something that Espalier does not read (${reason}). Save it with the usual options, or as CSV.`
    : `The ${what} is damaged or cut short (${reason}). Save or download it again.`;
  throw new EspalierError('bad-input', message, { cause: error });
}
