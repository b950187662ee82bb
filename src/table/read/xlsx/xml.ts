/// <reference path="./saxen.d.ts" />
/** One pass over an XML part of a workbook. Writers differ in their namespace prefixes, so those are dropped. */
import { Parser } from 'saxen';
import { CHUNK_BYTES } from '../source.ts';

export type Attributes = { readonly [name: string]: string | undefined };

export interface XmlVisitor {
  open(tag: string, attributes: () => Attributes): void;
  text?(text: string): void;
  close?(tag: string): void;
  /** Asked now and then; the rest is not read once it says yes. */
  isDone?(): boolean;
}

export function visitXml(bytes: Uint8Array | undefined, visitor: XmlVisitor): void {
  if (!bytes) return;
  const parser = new Parser()
    .on('openTag', (tag, raw, decode) =>
      visitor.open(localName(tag), () => {
        const attributes: { [name: string]: string } = {};
        const all = raw();
        for (const name in all) attributes[localName(name)] = decode(all[name]);
        return attributes;
      }),
    )
    .on('text', (text, decode) => visitor.text?.(decode(text)))
    .on('cdata', (text) => visitor.text?.(text))
    .on('closeTag', (tag) => visitor.close?.(localName(tag)))
    .on('error', (error) => {
      throw error;
    });
  const decoder = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8');
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    if (visitor.isDone?.()) return;
    parser.write(decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: true }));
  }
  parser.end();
}

/** The attributes of every element with this tag. */
export function elementsOf(bytes: Uint8Array | undefined, wanted: string): Attributes[] {
  const found: Attributes[] = [];
  visitXml(bytes, { open: (tag, attributes) => tag === wanted && found.push(attributes()) });
  return found;
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}
