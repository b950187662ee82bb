/** Weka's ARFF, which OpenML also serves: the attributes with their types, and then rows, dense or sparse. */
import { EspalierError } from '#src/errors.ts';
import { count } from '#src/wording.ts';
import type { Table } from '../table.ts';
import type { ReadOptions } from './options.ts';
import { TableBuilder } from './table-builder.ts';
import { linesOf, type TextStream } from './text.ts';

interface Attribute {
  readonly name: string;
  /** The declared labels, if it is nominal. */
  readonly labels?: readonly string[];
}

const QUOTED = String.raw`'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"`;
const ATTRIBUTE = new RegExp(String.raw`^@attribute\s+(${QUOTED}|[^\s{]+)\s*(.*)$`, 'i');
/** A value, which may follow its column's number in a sparse row. */
const FIELD = new RegExp(String.raw`\s*((?:\d+\s+)?(?:${QUOTED})|[^,\t]*)\s*(?:[,\t]|$)`, 'gy');

export function isArff(text: string): boolean {
  return /^@relation\s/i.test(text.replace(/^(?:[ \t]*(?:%.*)?[\r\n])*[ \t]*/, ''));
}

export async function readArff(stream: TextStream, options: ReadOptions): Promise<Table> {
  const builder = new TableBuilder({ decimal: 'point', ...options });
  const attributes: Attribute[] = [];
  let isInData = false;
  for await (const lines of linesOf(stream, 'a line')) {
    for (const { text, line } of lines) {
      const content = text.trim();
      if (content.startsWith('%')) continue;
      if (isInData) addRow(builder, attributes, content, line);
      else if (/^@data\b/i.test(content)) {
        builder.addColumns(attributes.map(({ name }) => ({ name, cells: [] })));
        isInData = true;
      } else if (!/^@relation\b/i.test(content)) attributes.push(attributeOf(content, line));
    }
  }
  if (!isInData) throw new EspalierError('bad-input', 'The ARFF file has no @data line, and so no rows.');
  const table = builder.take(['ARFF', ...stream.describeEncoding()].join(', '));
  // A nominal attribute is a category even when its labels are numbers.
  const nominal = new Set(attributes.filter(({ labels }) => labels).map(({ name }) => name));
  const columns = table.columns.map((column) =>
    nominal.has(column.name) ? { ...column, type: 'categorical' as const } : column,
  );
  return { ...table, columns };
}

function attributeOf(content: string, line: number): Attribute {
  const [, name, type = ''] = ATTRIBUTE.exec(content) ?? [];
  if (!name || /^relational/i.test(type))
    throw new EspalierError(
      'bad-input',
      `Line ${line} of the ARFF file should declare a plain @attribute, or begin the @data. Correct it.`,
    );
  return {
    name: unquote(name),
    labels: type.startsWith('{') ? fieldsOf(type.slice(1, type.lastIndexOf('}'))).map(unquote) : undefined,
  };
}

function addRow(builder: TableBuilder, attributes: readonly Attribute[], content: string, line: number): void {
  // A row may end with its weight in braces, which is not used.
  const bare = content.replace(/,\s*\{[\d.]+\}$/, '');
  const cells = bare.startsWith('{') ? sparseCells(bare, attributes) : fieldsOf(bare);
  if (cells.length !== attributes.length) {
    throw new EspalierError(
      'bad-input',
      `Line ${line} has ${count(cells.length, 'value')}, but the file declares ${count(attributes.length, 'attribute')}. Complete or remove the row.`,
    );
  }
  const row = builder.addRows(1, line);
  for (const [j, column] of builder.columns.entries()) column?.setText(row, unquote(cells[j]));
}

/** What a sparse row leaves out is 0, or a nominal attribute's first label. */
function sparseCells(content: string, attributes: readonly Attribute[]): string[] {
  const cells = attributes.map(({ labels }) => labels?.[0] ?? '0');
  for (const field of fieldsOf(content.slice(1, content.lastIndexOf('}')))) {
    const [, place, value] = /^(\d+)\s+(.*)$/.exec(field) ?? [];
    if (place) cells[Number(place)] = value;
  }
  return cells;
}

function fieldsOf(text: string): string[] {
  const fields = Array.from(text.matchAll(FIELD), ([, field]) => field.trim());
  return fields.slice(0, fields.findLastIndex((field) => field !== '') + 1);
}

function unquote(text: string): string {
  return /^(['"]).*\1$/.test(text) ? text.slice(1, -1).replace(/\\(.)/g, '$1') : text;
}
