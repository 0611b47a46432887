import { say } from '../options/errors.js';
import { haveSameSizes, isKnownName, type Expectation } from './axes.js';
import { fileError, type ByteSource } from './byte-source.js';
import { linesOf } from './lines.js';
import {
  contentOf,
  delimiterOf,
  lastBreak,
  parseCell,
  parseComplexCell,
  splitCells,
  withoutUnit,
} from './text-cells.js';
import { askForWordType, parseWord, wordsIn, type Radix, type WordType } from './words.js';

/** How a text file writes its table. */
export interface Dialect {
  /** A space stands for any run of white space. */
  delimiter: string;
  /** The index of the first line of data. Titles and headers come before it. */
  firstLine: number;
  skippedLines: number;
  /** The columns' names, if a header gives them. */
  names?: string[];
  /** The cells of the first rows of data. */
  firstRows: string[][];
  complex: boolean;
  /** Absent for decimal numbers. */
  radix?: 2 | 16;
}

export interface TextOptions extends Expectation {
  /** What the numbers are. Bits and indices have no decimals, and a row of indices is never a header. */
  content: 'reals' | 'bits' | 'indices';
  /** Settles whether `1,5` is one number or two, where the file does not. */
  decimal?: 'point' | 'comma';
  /** The columns to read, by name or by number from 1, with commas between; or `all`. */
  column?: string;
  /** What the user said of whole numbers: their type, and how they are written. */
  words?: WordType;
  radix?: Radix;
  /** Whether `?` marks an erased value. It is read as NaN. */
  erasures?: boolean;
  /** The values in a frame, if the file holds frames. It helps to tell them from row and column numbers. */
  width?: number;
}

const SNIFFED_LINES = 2000;
const SNIFFED_CHARACTERS = 2 ** 22;
const KEPT_ROWS = 200;
const KEPT_CHARACTERS = 2 ** 20;
const MISSING = /^(#.+|n\/?a|null|none)$/i;

export const isNumber = (cell: string): boolean =>
  (parseCell(withoutUnit(cell)) ?? parseComplexCell(cell)) !== undefined;
const countNumbers = (cells: string[]): number => cells.filter(isNumber).length;

/** Column numbers, as pandas writes them. Few of them could be data, unless the index's cell comes first. */
export function countsUp(cells: string[], least = 4): boolean {
  const hasIndex = cells.length > 1 && /^([a-z].*)?$/i.test(cells[0]) && !isNumber(cells[0]);
  const numbers = hasIndex ? cells.slice(1) : cells;
  const start = numbers[0] === '1' ? 1 : 0;
  const isEnough = numbers.length >= least || (hasIndex && start === 0);
  return isEnough && numbers.every((cell, i) => cell === String(start + i));
}

/** Tells one column with decimal commas from two columns of integers. */
function isDecimalColumn(lines: string[], name: string, { content, decimal }: TextOptions): boolean {
  const fits = content === 'reals' && lines.every((line) => /^[-+−]?\d+(,\d+)?(e[-+]?\d+)?$/i.test(line));
  if (!fits || !lines.some((line) => line.includes(','))) return false;
  if (decimal) return decimal === 'comma';
  if (lines.some((line) => /,0\d|e|^[-−]0,/i.test(line) || !line.includes(','))) return true;
  throw fileError(
    name,
    say`"${lines[0].slice(0, 30)}" may be one number or two: say which with {decimal comma} or {decimal point}`,
  );
}

export interface TextLine {
  index: number;
  content: string;
  /** Whether this is only the start of a long line. */
  isCut: boolean;
  /** The comment just above it. NumPy writes a header as one. */
  comment?: string;
}

export async function firstLines(source: ByteSource, { erasures }: TextOptions): Promise<TextLine[]> {
  const found: TextLine[] = [];
  let [index, characters, continues] = [0, 0, false];
  let comment: string | undefined;
  for await (const { lines, isCut } of linesOf(source, (text) => text.length)) {
    for (const [i, text] of lines.entries()) {
      const isStart = isCut && i === lines.length - 1;
      if (!continues && found.length < SNIFFED_LINES) {
        const content = contentOf(isStart ? text.slice(0, lastBreak(text, delimiterOf(text)) || undefined) : text);
        if (content)
          found.push({ index, content: erasures ? content.replace(/\?/g, '0') : content, isCut: isStart, comment });
        comment = /^\s*[#%]+(.{1,1000})$/.exec(text)?.[1];
        characters += content.length;
      }
      continues = isStart;
      if (!isStart) index++;
    }
    if (found.length >= SNIFFED_LINES || characters > SNIFFED_CHARACTERS) break;
  }
  return found;
}

/** Where the data starts in a table that is mostly numbers. */
function startOfNumbers(lines: TextLine[], { content }: TextOptions): number {
  return lines.findIndex((line, i) => {
    const cells = splitCells(line.content, delimiterOf(line.content));
    const next = (): number[] => splitCells(lines[i + 1].content, delimiterOf(line.content)).map(Number);
    const isHeader =
      content !== 'indices' && i + 1 < lines.length && countsUp(cells) && !haveSameSizes(cells.map(Number), next());
    return !isHeader && 2 * countNumbers(cells) > cells.filter(Boolean).length;
  });
}

/** `a,0,1` could also be a label and two bits. Then the next row starts with a word too. */
function isNumberHeader(rows: string[][], i: number): boolean {
  const next = rows[i + 1];
  if (!next || !countsUp(rows[i])) return false;
  return (
    rows[i][0] === '' || isNumber(next[0]) || /^\d/.test(next[0]) || (rows[i].at(-1) !== '0' && rows[i].length > 3)
  );
}

/**
 * The delimiter and first row of a table that has text beside its numbers, such as dates or notes, whose spaces and
 * commas would mislead. Its rows have a number in one column, unless they are damaged.
 */
function findMixedTable(lines: TextLine[]): { delimiter: string; first: number } | undefined {
  const last = lines.at(-1);
  if (!last || last.isCut || last.content.length > 2 ** 12) return undefined;
  const tail = lines.slice(-20);
  const hasText = ({ content }: TextLine): boolean =>
    splitCells(content, delimiterOf(content)).some((cell) => cell !== '' && !isNumber(cell));
  if (!lines.slice(Math.min(lines.length >> 1, KEPT_ROWS)).some(hasText)) return undefined;
  for (const delimiter of [';', '|', '\t', ',', ' ']) {
    if (!tail.some(({ content }) => content.includes(delimiter))) continue;
    const rows = lines.map(({ content }) => splitCells(content, delimiter));
    const column = rows.findLast((cells) => cells.some(isNumber))?.findIndex(isNumber) ?? -1;
    const first = rows.findIndex((cells, i) => isNumber(cells[column] ?? '') && !isNumberHeader(rows, i));
    const fitting = rows.slice(first).filter((cells) => isNumber(cells[column] ?? '')).length;
    if (first >= 0 && 3 * fitting > rows.length - first) return { delimiter, first };
  }
  return undefined;
}

/** The dialect of a file of binary or hexadecimal words. Undefined for decimal numbers. */
function wordDialect(
  lines: TextLine[],
  name: string,
  { content, words, radix, column }: TextOptions,
): Dialect | undefined {
  if (content !== 'reals' || radix === 10 || lines.length === 0) return undefined;
  const delimiter = delimiterOf(lines.at(-1)!.content);
  const rows = lines.slice(0, KEPT_ROWS).map((line) => splitCells(line.content.slice(0, 2 ** 14), delimiter));
  // The first lines may be a header. A narrow table may have times or notes beside its words.
  const later = rows.slice(rows.length >> 1);
  const width = later[0].length;
  const columns =
    width > 3
      ? [later.flatMap((cells) => cells.slice(0, 64))]
      : later[0].map((_, i) => later.map((cells) => cells[i] ?? ''));
  // Beside decimal fractions, a column of words is a label.
  const hasFractions = columns.some((cells, i) => i > 0 && cells.some((cell) => isNumber(cell) && cell.includes('.')));
  const lastOfDigits = columns.findLastIndex((cells) => cells.some((cell) => /^\d/.test(cell)));
  const found = columns.map((cells, i) =>
    !hasFractions && (words || i === lastOfDigits) ? wordsIn(cells, words) : undefined,
  );
  const shown = found.findLast(Boolean);
  const used = radix ?? shown?.radix;
  if (!used) {
    const mayBeHex =
      words &&
      columns.some(
        (cells) =>
          cells.some((cell) => /^0\d/.test(cell)) && cells.every((cell) => cell.length === Math.ceil(words.bits / 4)),
      );
    if (mayBeHex) throw fileError(name, say`its words may be decimal or hexadecimal: give {radix 10} or {radix 16}`);
    return undefined;
  }
  if (!words) {
    if (column !== undefined && !radix) return undefined;
    const what = `it holds ${used === 2 ? 'binary' : 'hexadecimal'} words`;
    throw askForWordType(
      name,
      used === 2 ? say`${what} (bits need {input bits})` : what,
      Math.min(32, shown?.bits ?? 16),
    );
  }
  // A word of letters alone could be a column's name, unless it is as long as the others.
  const at = Math.max(0, found.findLastIndex(Boolean));
  const isWord = (cell = ''): boolean => parseWord(cell, used) !== undefined && cell.length === later[0][at]?.length;
  const first = Math.max(
    0,
    rows.findIndex((cells) => cells.some((cell) => /^\d/.test(cell)) || isWord(cells[at])),
  );
  return {
    ...{ delimiter, firstLine: lines[first].index, skippedLines: first, complex: false, radix: used },
    names: rows[first - 1]?.length === rows[first].length ? rows[first - 1] : undefined,
    firstRows: rows.slice(first),
  };
}

/** A header that was split as the data is. One column of data shows no delimiter, and spaces cut `power (dBm)` in two. */
function namesIn(header: string[], columns: number): string[] {
  if (columns === 1) return header.join(' ').split(/[;\t]|,(?! )/);
  return header.length <= columns
    ? header
    : header
        .join('\n')
        .replace(/\n(?=[([])/g, ' ')
        .split('\n');
}

function namesInComment(comment = '', columns: number): string[] | undefined {
  const names = namesIn(splitCells(comment, delimiterOf(comment)), columns);
  return columns > 1 && names.length === columns && names.some(isKnownName) && !names.some(isNumber)
    ? names
    : undefined;
}

/** Works out the dialect from the first lines. */
export function sniffDialect(source: ByteSource, lines: TextLine[], options: TextOptions): Dialect {
  const ofWords = wordDialect(lines, source.name, options);
  if (ofWords) return ofWords;
  const mixed = findMixedTable(lines);
  const first = mixed?.first ?? startOfNumbers(lines, options);
  if (first < 0) {
    const remedy = say`give a table of them, with one frame a row, or name the type of raw samples with {sampleType}`;
    const hex = options.content === 'bits' ? say`; for hexadecimal, give {format hex}` : '';
    throw fileError(source.name, say`it holds no numbers: ${remedy}${hex}`);
  }
  const data = lines.slice(first).map(({ content }) => content);
  const delimiter = mixed?.delimiter ?? (isDecimalColumn(data, source.name, options) ? ';' : delimiterOf(data[0]));
  let characters = 0;
  const firstRows = data
    .filter((content, i) => i < 2 || (i < KEPT_ROWS && (characters += content.length) < KEPT_CHARACTERS))
    .map((content) => splitCells(content, delimiter));
  const above = first > 0 ? splitCells(lines[first - 1].content, delimiter) : [];
  const columns = firstRows[0].length;
  // A line of the table's width with numbers in it, or a spoilt one, is a damaged row, not a header: it is read, and refused.
  const hasHeaderAbove = first > 1 && splitCells(lines[first - 2].content, delimiter).length === columns;
  const spoilt = above[firstRows[0].findIndex(isNumber)] ?? '';
  const isSpoilt = MISSING.test(spoilt) || (hasHeaderAbove && (spoilt === '' || /\p{Nd}[.,．]\p{Nd}/u.test(spoilt)));
  // A single column has no delimiter, so a word before its first number looks like a second cell.
  const isWordy = columns === 1 && hasHeaderAbove && above.length === 2 && isNumber(above[1]);
  const isDamagedRow =
    isWordy || (above.length === columns && (countNumbers(above) > 0 || isSpoilt) && !countsUp(above));
  const skippedLines = isDamagedRow ? first - 1 : first;
  const header = !isDamagedRow ? above : hasHeaderAbove ? splitCells(lines[first - 2].content, delimiter) : [];
  const isHeader = header.length >= columns || (header.length > 0 && lines[first].isCut);
  return {
    delimiter,
    firstLine: lines[skippedLines].index,
    skippedLines,
    names: isHeader ? namesIn(header, columns) : namesInComment(lines[first].comment, columns),
    firstRows,
    complex: firstRows.some((cells) => cells.some((cell) => /[ij]\)?$/i.test(cell) && parseComplexCell(cell))),
  };
}
