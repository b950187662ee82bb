import { strToU8, zipSync } from 'fflate';

/** A table's columns by name, as plain arrays of numbers or labels, with null for a missing cell. */
export function cellsOf(table) {
  return Object.fromEntries(
    table.columns.map(({ name, values, labels }) => [
      name,
      Array.from(values, (value) => (Number.isNaN(value) ? null : labels ? labels[value] : value)),
    ]),
  );
}

/** An .npy file whose bytes are those of a typed array. */
export function npyOf(data, shape, { type = '<f8', byColumn = false } = {}) {
  const header = `{'descr': '${type}', 'fortran_order': ${byColumn ? 'True' : 'False'}, 'shape': (${shape.join(', ')}), }`;
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\0\x76\0${header.padEnd(117)}\n`, 'latin1'),
    Buffer.from(data.buffer),
  ]);
}

/** The least that makes an .xlsx workbook, from each sheet's rows. */
export function workbookOf(sheets) {
  const cell = (value, j, i) => {
    const place = `${String.fromCharCode(65 + j)}${i + 1}`;
    if (value === null) return '';
    if (typeof value === 'number') return `<c r="${place}"><v>${value}</v></c>`;
    return `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;
  };
  const row = (cells, i) => `<row r="${i + 1}">${cells.map((value, j) => cell(value, j, i)).join('')}</row>`;
  const names = Object.keys(sheets);
  const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const files = {
    'xl/workbook.xml': `<workbook xmlns:r="${type}"><sheets>${names.map((name, k) => `<sheet name="${name}" sheetId="${k + 1}" r:id="r${k}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, k) => `<Relationship Id="r${k}" Type="${type}/worksheet" Target="worksheets/sheet${k}.xml"/>`).join('')}</Relationships>`,
  };
  for (const [k, name] of names.entries()) {
    files[`xl/worksheets/sheet${k}.xml`] =
      `<worksheet><sheetData>${sheets[name].map(row).join('')}</sheetData></worksheet>`;
  }
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)])));
}
