// Nearly every line of a large table holds only decimal numbers, and perhaps a label. Those are read straight from
// their bytes. Any other line, and any with a fault, is left to the grammar in cells.ts, which words all refusals.

import type { ValueCheck } from '../matrix.js';
import { DecimalReader, Mark, SIGNS } from './decimals.js';
import { isLineEnd, Lines } from './lines.js';
import type { Plan } from './table.js';

const enum Byte {
  tab = 9,
  space = 32,
  open = 40,
  close = 41,
  plus = 43,
  comma = 44,
  zero = 48,
  one = 49,
  i = 105,
  j = 106,
}

/** A cell that cannot change what its line says: it starts no comment or total, and ends no complex number. */
const LABEL = /^("?)(?!total|sum|mean|average|.*(?<![a-z])[ij])\w([\w .:/+-]*\w)?\1[ \t]*$/i;

/** A table's values as they are read, and the decimal marks that they have had. */
export interface Found {
  values: Float64Array;
  length: number;
  marks: number;
}

export class PlainRows {
  private readonly numbers: DecimalReader;
  private readonly delimiter: number;
  /** What may pad a cell, beside spaces. */
  private readonly padding: number;
  /** Which columns are not read. Where some are chosen, no later one is. */
  private readonly unread: Uint8Array;
  private readonly chosenCount: number;
  private readonly complex: boolean;
  private readonly areBits: boolean;

  constructor(
    { delimiter, chosen, skipped, complex, reading }: Plan,
    private readonly found: Found,
    private readonly check?: ValueCheck,
  ) {
    [this.chosenCount, this.complex, this.areBits] = [chosen?.length ?? 0, complex, reading.content === 'bits'];
    this.delimiter = delimiter.charCodeAt(0);
    this.padding = delimiter === '\t' ? Byte.space : Byte.tab;
    this.numbers = new DecimalReader(delimiter === ',' ? undefined : Byte.comma);
    this.unread = new Uint8Array((chosen ?? skipped).reduce((most, index) => Math.max(most, index + 1), 0));
    if (chosen) this.unread.fill(1);
    for (const index of chosen ?? skipped) this.unread[index] = Number(!chosen);
  }

  /** Words, units and columns in another order are never plain, and lists of indices are short. */
  static suit({ radix, unit, chosen, reading }: Plan): boolean {
    return !radix && !unit && reading.content !== 'indices' && !chosen?.some((index, i) => index <= chosen[i - 1]);
  }

  /** Reads the next line, from the given column on, and returns its number of cells. If that is 0, nothing has changed. */
  read(lines: Lines, firstColumn: number): number {
    const { bytes } = lines;
    const { numbers, delimiter, unread, found, check, chosenCount, complex, areBits } = this;
    const { values } = found;
    let { length } = found;
    numbers.marks = found.marks;
    let column = firstColumn;
    let cellsRead = 0;
    let at = this.afterPadding(bytes, lines.at);
    for (; !isLineEnd(bytes[at]); column++) {
      let end = at;
      if (column < unread.length ? unread[column] : chosenCount) end = this.afterUnread(bytes, at, length);
      else {
        cellsRead++;
        while (areBits && (bytes[end] | 1) === Byte.one) values[length + end - at] = bytes[end++] - Byte.zero;
        if (end > at && this.endsCell(bytes[end])) length += end - at;
        else {
          end = complex ? this.readComplex(bytes, at, length) : numbers.read(bytes, at, values, length);
          length += complex ? 2 : 1;
        }
      }
      if (end < 0) return 0;
      at = bytes[end] === delimiter ? end : this.afterPadding(bytes, end);
      if (bytes[at] === delimiter) at = this.afterPadding(bytes, at + 1);
      else if (!isLineEnd(bytes[at]) && !(delimiter === Byte.space && at > end)) return 0;
    }
    if (cellsRead < (chosenCount || 1) || numbers.marks === Mark.both) return 0;
    if (check) for (let i = found.length; i < length; i++) if (check(values[i]) !== undefined) return 0;
    found.length = length;
    found.marks = numbers.marks;
    lines.pass(at);
    return column - firstColumn;
  }

  private endsCell(byte: number): boolean {
    return byte === this.delimiter || byte === Byte.space || byte === Byte.tab || isLineEnd(byte);
  }

  private afterPadding(bytes: Uint8Array, start: number): number {
    let at = start;
    while (bytes[at] === Byte.space || bytes[at] === this.padding) at++;
    return at;
  }

  /** Where a number or a label ends, or −1 if the cell is neither. */
  private afterUnread(bytes: Uint8Array, start: number, spare: number): number {
    const { marks } = this.numbers;
    let end = this.numbers.read(bytes, start, this.found.values, spare);
    this.numbers.marks = marks;
    const isEnd = (byte: number): boolean => byte === this.delimiter || isLineEnd(byte);
    if (end >= 0 && (isEnd(bytes[end]) || (this.delimiter === Byte.space && bytes[end] === Byte.tab))) return end;
    let label = '';
    for (end = start; !isEnd(bytes[end]); end++) label += String.fromCharCode(bytes[end]);
    return LABEL.test(label) ? end : -1;
  }

  /** `1+2j`, `1+-2i` or `(1+2j)`. */
  private readComplex(bytes: Uint8Array, start: number, index: number): number {
    const { numbers, found } = this;
    const isBracketed = bytes[start] === Byte.open;
    let at = numbers.read(bytes, isBracketed ? start + 1 : start, found.values, index);
    if (at < 0 || !SIGNS[bytes[at]]) return -1;
    at = numbers.read(bytes, at + (bytes[at] === Byte.plus ? SIGNS[bytes[at + 1]] & 1 : 0), found.values, index + 1);
    if (at < 0 || (bytes[at] !== Byte.i && bytes[at] !== Byte.j)) return -1;
    return !isBracketed ? at + 1 : bytes[at + 1] === Byte.close ? at + 2 : -1;
  }
}
