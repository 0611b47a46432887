// Cuts a text file into lines. They stay bytes, in UTF-8, until one is asked for as text.

import { InputError } from '../../options/errors.js';
import { type ByteSource, chunksOf, decoderFor } from '../byte-source.js';
import { delimiterOf, joinComplexParts } from './cells.js';
import { LF, type Rows, scanner } from './scanner.js';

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
const [CR, QUOTE] = [13, 34];
const [utf8, encoder] = [new TextDecoder(), new TextEncoder()];
/** A spreadsheet's error marks start as a comment does. */
const COMMENT = /^\s*"?(#(?!N\/A|DIV\/0!|VALUE!|NUM!|REF!|NAME\?|NULL!)|%|\/\/|```)|\s[#%]\s/;
// Ctrl-Z ends files on DOS.
const TRAILING = ',;|] \t\u00a0\x1a';

const COMMENT_MARKS = [...'#%/`'];
const commentAt = (line: string): number | undefined =>
  COMMENT_MARKS.some((mark) => line.includes(mark)) ? COMMENT.exec(line)?.index : undefined;

function contentOf(line: string): string {
  let end = commentAt(line) ?? line.length;
  while (end > 0 && TRAILING.includes(line[end - 1])) end--;
  const content = line.slice(0, end).replace(/^[ [\ufeff]+/, '');
  return /[^\s,;"]/.test(content) ? joinComplexParts(content).replace(/^\(([^(),]*,[^()]*)\)$/, '$1') : '';
}

function endsInQuotes(bytes: Uint8Array): boolean {
  let isOpen = false;
  for (let at = 0; (at = bytes.indexOf(QUOTE, at) + 1) > 0;) isOpen = !isOpen;
  return isOpen;
}

/** Where a piece can end: after a delimiter that is outside quotes and complex numbers, or within a run of bits. */
function lastBreak(line: Uint8Array): number {
  const delimiter = delimiterOf([contentOf(utf8.decode(line.subarray(0, 4096)))]);
  // With a character for each byte, places in it are those in the line.
  const tail = String.fromCharCode(...line.subarray(-4096));
  const cellEnd = /[\d.][ij]\b|\d\)/.test(tail) ? '[ij)"]' : String.raw`[^\s,;|]`;
  const breaks = [
    ...tail.matchAll(new RegExp(`${cellEnd} {0,40}${delimiter === ' ' ? '\\s' : `[${delimiter}]`}`, 'g')),
  ];
  const ends = breaks.slice(-3).map((found) => line.length - tail.length + found.index + found[0].length);
  const end = ends.findLast((at) => !endsInQuotes(line.subarray(0, at)));
  if (end || /^[01?]+$/.test(tail)) return end ?? line.length - 2;
  throw new InputError('a line has a million characters with no separator: give a table of numbers');
}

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
    scanner().load(bytes, isWhole);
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

const hasComment = (line: Uint8Array): boolean =>
  COMMENT_MARKS.some((mark) => line.indexOf(mark.charCodeAt(0)) >= 0) && COMMENT.test(utf8.decode(line));

/** Has `use` read or pass the lines of a file, some at a time, and yields what it returns. */
export async function* linesOf<Result>(source: ByteSource, use: (lines: Lines) => Result): AsyncGenerator<Result> {
  // There is room for a piece and for a chunk, which may have grown from UTF-16.
  const [lines, held] = [new Lines(), new Uint8Array(Math.min(2 * source.size, PIECE_BYTES) + 2 * CHUNK_BYTES)];
  let length = 0;
  for await (const chunk of utf8Of(source)) {
    held.set(chunk, length);
    // A line may have ended with the last chunk's CR, and an LF may yet follow those of this one.
    const first = Math.max(0, length - 1);
    let sure = (length += chunk.length);
    while (sure > first && held[sure - 1] === CR) sure--;
    const feed = first + held.subarray(first, sure).lastIndexOf(LF) + 1;
    let end = feed + held.subarray(feed, sure).lastIndexOf(CR) + 1;
    if (end > first) yield use(lines.hold(held.subarray(0, end)));
    else if (length <= PIECE_BYTES) continue;
    else {
      const isComment = hasComment(held.subarray(0, sure));
      end = isComment ? sure : lastBreak(held.subarray(0, sure));
      yield use(lines.hold(held.subarray(0, end), false));
      // A comment goes on to the end of its line.
      if (isComment) held.set(encoder.encode('# '), (end -= 2));
    }
    held.copyWithin(0, end, length);
    length -= end;
  }
}
