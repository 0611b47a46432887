import { InputError } from '../../options/errors.js';
import { pickArray } from '../arrays.js';
import {
  type ByteSource,
  MAX_DOCUMENT_BYTES,
  readDocument,
  sourceOfBytes,
  splitLines,
  textOf,
} from '../byte-source.js';
import type { Reading } from '../matrix.js';
import { joinComplexParts } from './cells.js';

// Arrays as C, MATLAB and NumPy print them. They are rewritten as plain tables, one row a line, for the table reader.

const PEEKED_BYTES = 2 ** 14;
const COMMENTS = /\/\*[^]*?\*\/|(?:\/\/|%|#).*/g;
/** Up to an opening bracket: nothing, `name =`, `float name[8] =` or `name:`, and then perhaps `np.array(`. */
const OPENING =
  /(?:^|;)[ \t]*(?:(?:[\w:<>,*& \t]*[ \t*&])?([a-z_][\w.]*)(?: \d+)?(?:\[[^\]\n]*\]|\([^)\n]*\))*[ \t]*[=:]\s*)?(?:[\w.]+\(\s*)?([[{])(?=[\s[{]*(?:[-+−(]|\.?\d|(?:true|false|nan|inf|np\.|complex\()))/gim;
/** MATLAB's display: `y =` on a line of its own. */
const DISPLAY = /^[ \t]*([a-z]\w*) =[ \t]*\r?$(?!\s*[[{])/gim;
const BLOCK_TITLE = /^\s*Columns? \d+.*$/m;

/** `scale` is the common factor that MATLAB prints above an array. */
type Scaled = { scale?: number };
type Printed = Scaled & { name: string; rows: string[][] };

function cellsOf(text: string): string[] {
  const plain = text
    .replace(/\bnp\.\w+\(([^()]*)\)/g, '$1')
    .replace(/\b(true|false)\b/gi, (word) => (word.length === 4 ? '1' : '0'))
    .replace(/(?<![\w.])(\d+\.\d*|\.\d+|\d+(?=e))(e[-+]?\d+)?f\b/gi, '$1$2')
    .replace(/(?<![\w.])(0x[\da-f]+|\d+)[ul]{1,3}\b/gi, '$1');
  // An empty cell between two commas stays, to be refused.
  const cells = joinComplexParts(plain.replace(/\s+/g, ' ')).trim().replace(/ ?,$/, '');
  return cells ? cells.split(/ ?, ?| /) : [];
}

/** The rows between one pair of brackets that hold no others. */
function rowsOf(body: string, isMatlab: boolean): string[][] {
  const joined = body.replace(/\.\.\.[ \t]*\r?\n/g, ' ');
  const split = (separator: RegExp): string[][] =>
    joined
      .split(separator)
      .map(cellsOf)
      .filter((row) => row.length > 0);
  if (joined.includes(';')) return split(/;/);
  // To MATLAB a new line is a new row. C and NumPy only wrap.
  const lines = isMatlab && !/,[ \t]*\r?\n/.test(joined) ? split(/\n/) : [];
  return lines.length > 0 && lines.every((row) => row.length === lines[0].length) ? lines : [cellsOf(joined)];
}

/** Undefined if numbers stand outside the brackets too: then those are a table's cells. */
function bracketed(text: string): Printed[] | undefined {
  const found: Printed[] = [];
  const opening = new RegExp(OPENING);
  let [outside, end] = ['', 0];
  for (let start; (start = opening.exec(text)); opening.lastIndex = end) {
    outside += text.slice(end, start.index);
    const brackets = /[[\]{}]/g;
    const bodies: string[] = [];
    let [depth, from] = [1, opening.lastIndex];
    for (brackets.lastIndex = from; depth > 0;) {
      const bracket = brackets.exec(text);
      if (!bracket) throw new InputError(`a "${start[2]}" is never closed: the file is cut off`);
      const opens = '[{'.includes(bracket[0]);
      const between = text.slice(from, bracket.index);
      if (/[^\s,;]/.test(between))
        bodies.push(between.replace(/\)?[\s,]*(?:[\w.]+\()?$/, (tail) => (opens ? '' : tail)));
      [depth, from] = [depth + (opens ? 1 : -1), brackets.lastIndex];
    }
    end = from;
    // A log's lines may start with a time in brackets.
    if (/^[^\n;=]*\d/.test(text.slice(end, end + 200))) return undefined;
    const isMatlab = start[2] === '[' && bodies.length === 1 && /^\.?'?;/.test(text.slice(end, end + 3));
    const rows = bodies.flatMap((body) => rowsOf(body, isMatlab)).filter((row) => row.length > 0);
    const name = start[1] ?? '';
    // A loop prints each frame under the same name.
    const same = found.find((other) => other.name === name);
    if (same) for (const row of rows) same.rows.push(row);
    else found.push({ name, rows });
  }
  const hasLooseNumbers = /^[\s,;]*[-+.]?\d/m.test(outside + text.slice(end));
  return found.length > 0 && !hasLooseNumbers ? found : undefined;
}

/** A wide array is shown in blocks of columns, under titles such as "Columns 1 through 8". */
function displayed(text: string): Printed[] {
  const [before, ...pieces] = text.split(DISPLAY);
  const named = pieces.length > 0 ? pieces : BLOCK_TITLE.test(before) ? ['', before] : [];
  return Array.from({ length: named.length / 2 }, (_, i): Printed => {
    const factor = /^\s*(\d\.\d+e[-+]\d+) \*\s*$/m.exec(named[2 * i + 1]);
    const body = named[2 * i + 1].replace(factor?.[0] ?? '', '').replace(/^\s*(>>.*|\d+[×x]\d+ [a-z].*)$/gm, '');
    const rows: string[][] = [];
    for (const block of body.split(BLOCK_TITLE)) {
      const lines = splitLines(block).filter((line) => line.trim());
      lines.forEach((line, row) => (rows[row] ??= []).push(...cellsOf(line)));
    }
    return { name: named[2 * i], rows, scale: factor ? Number(factor[1]) : undefined };
  });
}

/** The table of a file that holds printed arrays; undefined for any other text. */
export async function printedTable(source: ByteSource, reading: Reading): Promise<(ByteSource & Scaled) | undefined> {
  const start = textOf(await source.read(0, PEEKED_BYTES)).replace(COMMENTS, '');
  if ([OPENING, DISPLAY, BLOCK_TITLE].every((mark) => start.search(mark) < 0) || source.size > MAX_DOCUMENT_BYTES)
    return;
  const text = (await readDocument(source)).replace(COMMENTS, '');
  if (/[\s,]\.\.\.(,|[ \t]+\S)|^\s*\.\.\.\s*$/m.test(text)) {
    const remedy = 'save it with numpy.save, or print it under numpy.set_printoptions(threshold=sys.maxsize)';
    throw new InputError(`"..." stands for values that were not printed: ${remedy}`);
  }
  const all = bracketed(text) ?? displayed(text);
  if (all.length === 0) return;
  const shaped = all.map((array) => ({ ...array, shape: [array.rows.length, array.rows[0]?.length ?? 0] }));
  const { rows, scale } = pickArray(shaped, reading);
  const table = rows.map((row) => row.join(';')).join('\n');
  return { ...sourceOfBytes(new TextEncoder().encode(table), source.name), scale };
}
