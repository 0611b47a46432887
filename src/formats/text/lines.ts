// Cuts a text file into lines. They stay bytes, in UTF-8, until one is asked for as text.

import { InputError } from '../../options/errors.js';
import { type ByteSource, chunksOf, decoderFor } from '../byte-source.js';
import { delimiterOf, joinComplexParts } from './cells.js';
import { type Rows, scanner } from './scanner.js';

/** A line that holds anything, or a piece of a long one. */
export interface TextLine {
  /** From 1. The pieces of a line have the same. */
  number: number;
  /** Without comments, brackets and trailing separators. A leading tab stays: it marks an empty cell. */
  content: string;
  /** The comment just above it. NumPy writes a header as one. */
  comment?: string;
}

/** A longer line is read in pieces. A frame of the greatest length fits, with all the digits that NumPy writes. */
const PIECE_BYTES = 2 ** 20;
const CHUNK_BYTES = 2 ** 17;
/** A spreadsheet's error marks start as a comment does. */
const COMMENT = /^\s*"?(#(?!N\/A|DIV\/0!|VALUE!|NUM!|REF!|NAME\?|NULL!)|%|\/\/|```)|\s[#%]\s/;
// Ctrl-Z ends files on DOS.
const TRAILING = ',;|] \t\u00a0\x1a';

const commentAt = (line: string): number | undefined =>
  ['#', '%', '/', '`'].some((mark) => line.includes(mark)) ? COMMENT.exec(line)?.index : undefined;

function contentOf(line: string): string {
  let end = commentAt(line) ?? line.length;
  while (end > 0 && TRAILING.includes(line[end - 1])) end--;
  const content = line.slice(0, end).replace(/^[ [\ufeff]+/, '');
  return /[^\s,;"]/.test(content) ? joinComplexParts(content).replace(/^\(([^(),]*,[^()]*)\)$/, '$1') : '';
}

/** Where a piece can end: after a delimiter that is outside quotes and complex numbers, or within a run of bits. */
function lastBreak(text: string): number {
  const [tail, delimiter] = [text.slice(-4096), delimiterOf([contentOf(text.slice(0, 4096))])];
  const cellEnd = /[\d.][ij]\b|\d\)/.test(tail) ? '[ij)"]' : String.raw`[^\s,;|]`;
  const breaks = [
    ...tail.matchAll(new RegExp(`${cellEnd} {0,40}${delimiter === ' ' ? '\\s' : `[${delimiter}]`}`, 'g')),
  ];
  const ends = breaks.slice(-3).map((found) => text.length - tail.length + found.index + found[0].length);
  const end = ends.findLast((at) => text.slice(0, at).split('"').length % 2 === 1);
  if (end || /^[01?]+$/.test(tail)) return end ?? text.length - 2;
  throw new InputError('a line has a million characters with no separator: give a table of numbers');
}

const [LF, CR] = [10, 13];
const [utf8, encoder] = [new TextDecoder(), new TextEncoder()];

/** Goes through a file's lines, of which the scanner holds some at a time. */
export class Lines {
  /** The bytes that are held, where the next line starts among them, and its number. */
  length = 0;
  at = 0;
  number = 1;
  /** Whether they are whole lines, or one piece of a line. */
  private isWhole = true;
  /** The line before, if it had no content. */
  private above = '';

  hold(bytes: Uint8Array, isWhole = true): this {
    scanner().load(bytes);
    [this.length, this.at, this.isWhole] = [bytes.length, 0, isWhole];
    return this;
  }

  get hasMore(): boolean {
    return this.at < this.length;
  }

  /** Its content may be empty. */
  read(): TextLine {
    const { number, above, at } = this;
    const { end, next } = scanner().lineAt(at);
    const text = scanner().text(at, end);
    const line = { number, content: contentOf(text), comment: /^\s*[#%]+(.{1,1000})$/.exec(above)?.[1] };
    this.pass({ count: 1, next }, line.content ? '' : text);
    return line;
  }

  skip(): void {
    this.pass({ count: 1, next: scanner().lineAt(this.at).next });
  }

  /** Moves past the whole lines that start as numbers do, which surely have content, and returns how many they are. */
  passNumbers(): number {
    const { number } = this;
    const passed = this.isWhole && scanner().numbersAt(this.at);
    if (passed && passed.count > 0) this.pass(passed);
    return this.number - number;
  }

  pass({ count, next }: Pick<Rows, 'count' | 'next'>, above = ''): void {
    this.at = next;
    if (!this.isWhole) return;
    this.number += count;
    this.above = above;
  }
}

async function* utf8Of(source: ByteSource): AsyncGenerator<Uint8Array> {
  const decoder = decoderFor(await source.read(0, 4));
  const isUtf8 = decoder.encoding === 'utf-8';
  for await (const read of chunksOf(source)) {
    for (let at = 0; at < read.length; at += CHUNK_BYTES) {
      const chunk = read.subarray(at, at + CHUNK_BYTES);
      yield isUtf8 ? chunk : encoder.encode(decoder.decode(chunk, { stream: true }));
    }
  }
  yield encoder.encode(`${decoder.decode()}\n`);
}

/** Cuts a piece from a line that is too long to hold, and returns it with the rest. */
function cutPiece(line: Uint8Array): [piece: Uint8Array, rest: Uint8Array] {
  // The last character may lack some of its bytes, and a CR its LF.
  const whole = line.findLastIndex((byte) => byte < 128 && byte !== CR) + 1;
  const text = utf8.decode(line.subarray(0, whole));
  const end = commentAt(text) === undefined ? lastBreak(text) : undefined;
  const piece = encoder.encode(`${text.slice(0, end)}\n`);
  // A comment goes on to the end of its line.
  const [rest, last] = end ? [text.slice(end), line.subarray(whole)] : ['# ', line.subarray(-1)];
  return [piece, Uint8Array.from([...encoder.encode(rest), ...last])];
}

/** Has `use` read or pass the lines of a file, some at a time, and yields what it returns. */
export async function* linesOf<Result>(source: ByteSource, use: (lines: Lines) => Result): AsyncGenerator<Result> {
  // There is room for a piece and for two chunks, which may have grown from UTF-16.
  const [lines, held] = [new Lines(), new Uint8Array(Math.min(2 * source.size, PIECE_BYTES) + 4 * CHUNK_BYTES)];
  let length = 0;
  for await (const chunk of utf8Of(source)) {
    held.set(chunk, length);
    // A line may have ended with the last chunk's CR, and an LF may yet follow those of this one.
    const first = Math.max(0, length - 1);
    let end = (length += chunk.length);
    while (end > first && held[end - 1] === CR) end--;
    const feed = first + held.subarray(first, end).lastIndexOf(LF) + 1;
    end = feed + held.subarray(feed, end).lastIndexOf(CR) + 1;
    if (end > first) {
      yield use(lines.hold(held.subarray(0, end)));
      held.copyWithin(0, end, length);
      length -= end;
    }
    if (length <= PIECE_BYTES) continue;
    const [piece, rest] = cutPiece(held.subarray(0, length));
    yield use(lines.hold(piece, false));
    held.set(rest);
    length = rest.length;
  }
}
