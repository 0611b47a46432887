// The way into assembly/text.ts. Nearly every line of a large table holds only decimal numbers, and perhaps a label, and
// those are read straight from their bytes. Any other line is left to the grammar in cells.ts, which words all refusals.
import { fromBase64 } from '@exodus/bytes/base64.js';
import built from '#built/text';
import { roundUp } from '../../engine/plan/regions.js';

/** A cell that cannot change what its line says: it starts no comment or total, and ends no complex number. */
const LABEL = /^("?)(?!total|sum|mean|average|.*(?<![a-z])[ij])\w([\w .:/+-]*\w)?\1[ \t]*$/i;
/** The text's address, after the powers of ten; and the bytes beyond its end that the loops may look at. */
const [TEXT, SLACK, PAGE_BYTES] = [4096, 32, 2 ** 16];
export const LF = 10;

type Loops = Record<'lineEnd' | 'nextLine' | 'passNumbers' | 'readRows', (...given: number[]) => number> &
  Record<'MOST_POWER' | 'stop' | 'marks' | 'width' | 'cells', { value: number }> & { memory: WebAssembly.Memory };

/** How the cells of a table's plain rows are read. */
export interface RowForm {
  delimiter: string;
  /** 1 for each of the first columns that is not read. If some are `chosen`, no later one is. */
  unread: Uint8Array;
  chosen: number;
  complex: boolean;
  areBits: boolean;
}

export interface Rows {
  count: number;
  /** Those of all rows, which have equally many. They last until more are read. */
  values: Float64Array;
  /** The cells of the last. */
  cells: number;
  /** The decimal marks so far: 1 for the point, and 2 for the comma. */
  marks: number;
  next: number;
}

const utf8 = new TextDecoder();

/** Holds some lines. Places count from their start. */
class Scanner {
  private readonly loops: Loops;
  private memory = new Uint8Array();
  private length = 0;
  private form?: RowForm;

  constructor() {
    const text = {
      parseNumber: (start: number, end: number) => Number(this.text(start - TEXT, end - TEXT).replace(',', '.')),
      isLabel: (start: number, end: number) => LABEL.test(this.text(start - TEXT, end - TEXT)),
    };
    this.loops = new WebAssembly.Instance(new WebAssembly.Module(fromBase64(built)), { text }).exports as Loops;
    this.reserve(TEXT);
    const [powers, most] = [new Float64Array(this.memory.buffer), this.loops.MOST_POWER.value];
    for (let i = 0; i <= 2 * most; i++) {
      // At the scale of 2⁴⁰⁰, each power's double is a whole number.
      const [rounded, scaled] = [Number(`1e${i - most}`), (10n ** BigInt(i) * 2n ** 400n) / 10n ** BigInt(most)];
      powers.set([rounded, Number(scaled - BigInt(rounded * 2 ** 400)) / 2 ** 400], 2 * i);
    }
  }

  /** A piece of a line is given a line break. */
  load(bytes: Uint8Array, isWhole = true): void {
    [this.length, this.form] = [bytes.length, undefined];
    this.reserve(TEXT + bytes.length + SLACK);
    this.memory.set(bytes, TEXT);
    this.memory.set(isWhole ? [0] : [LF, 0], TEXT + bytes.length);
  }

  text(start: number, end: number): string {
    return utf8.decode(this.memory.subarray(TEXT + start, TEXT + end));
  }

  lineAt(start: number): { end: number; next: number } {
    const end = this.loops.lineEnd(TEXT + start);
    return { end: end - TEXT, next: this.loops.nextLine(end) - TEXT };
  }

  /** The lines from here that start as numbers do. */
  numbersAt(start: number): Pick<Rows, 'count' | 'next'> {
    return { count: this.loops.passNumbers(TEXT + start), next: this.loops.stop.value - TEXT };
  }

  /** Up to `most` plain rows, if there are any here. The first cell is in this `column`. */
  rowsAt(start: number, most: number, column: number, marks: number, form: RowForm): Rows | undefined {
    const [{ loops }, { delimiter, unread, chosen, complex, areBits }] = [this, form];
    const list = TEXT + this.length + SLACK;
    const to = roundUp(list + unread.length, 8);
    if (form !== this.form) {
      // A value takes at least a byte of text.
      this.reserve(to + 8 * (this.length + 1));
      this.memory.set((this.form = form).unread, list);
    }
    loops.marks.value = marks;
    const count = loops.readRows(
      TEXT + start,
      to,
      most,
      column,
      delimiter.charCodeAt(0),
      list,
      unread.length,
      chosen,
      +complex,
      +areBits,
    );
    if (count === 0) return undefined;
    const values = new Float64Array(this.memory.buffer, to, count * loops.width.value);
    return { count, values, cells: loops.cells.value, marks: loops.marks.value, next: loops.stop.value - TEXT };
  }

  private reserve(bytes: number): void {
    if (bytes <= this.memory.length) return;
    const { memory } = this.loops;
    memory.grow(Math.max(0, Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES)));
    this.memory = new Uint8Array(memory.buffer);
  }
}

let shared: Scanner | undefined;

/** All files share one, so what it holds must be used up without waiting for anything. */
export const scanner = (): Scanner => (shared ??= new Scanner());
