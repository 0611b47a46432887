// How a text file writes its table. The later of its first lines are surely data, so they show the delimiter and which
// columns hold values. Whatever stands above the first row like them is a title or a header.

import { clamp } from '../../link/tools.js';
import { InputError, say } from '../../options/errors.js';
import { countsUp, haveSameSizes, isKnownName, rises } from '../axes.js';
import { quoted } from '../byte-source.js';
import type { Reading } from '../matrix.js';
import { wordTypeOf } from '../settings.js';
import { askForWordType, parseWord, wordsIn } from '../words.js';
import { delimiterOf, isNumber, NO_DELIMITER, parseCell, splitCells, unitAt } from './cells.js';
import type { TextLine } from './lines.js';

export const HEX_HINT = say`; for hexadecimal, give {format hex}`;

export interface Layout {
  delimiter: string;
  /** How many of the lines are titles and headers. */
  first: number;
  /** The columns' names, if a header gives them. */
  names?: string[];
  /** The cells of the first rows of data. */
  rows: string[][];
  /** Absent for decimal numbers. */
  radix?: 2 | 16;
}

const MISSING = /^(#N\/A|#.+[!?]|n\/?a|null|none)$/i;
/** A spreadsheet may write −1.5 as `(1.5)` or `1.5-`. */
const LEDGER_NEGATIVE = /^(\(\d+[.,]\d+\)|\d+[.,]\d+-)$/;

/** Tells one column with decimal commas from two columns of integers. */
function isDecimalColumn(all: string[], { content, decimal }: Reading): boolean {
  const lines = all.filter((line) => /^[-+−]?[\d.]/.test(line));
  const fits = content !== 'bits' && lines.every((line) => /^[-+−]?\d+(,\d+)?(e[-+]?\d+)?$/i.test(line));
  if (!fits || !lines.some((line) => line.includes(','))) return false;
  if (decimal) return decimal === 'comma';
  // An integer has no leading zero, no exponent and no −0, and a row of two has its comma.
  const isProved = lines.some((line) => /,0\d|e|^[-−]0,/i.test(line) || !line.includes(','));
  if (isProved || content === 'indices') return isProved;
  throw new InputError(say`${quoted(lines[0])} may be one number or two: give {decimal comma} or {decimal point}`);
}

/** The radix of a table of binary or hexadecimal words. Undefined for decimal numbers. */
function radixOf(rows: string[][], { content, sampleType, radix, column }: Reading): 2 | 16 | undefined {
  if (content !== 'reals' || radix === 10) return undefined;
  const type = wordTypeOf(sampleType);
  // A narrow table may have times or notes beside its words. Beside decimal fractions, words are labels.
  const columns =
    rows[0].length > 3
      ? [rows.flatMap((row) => row.slice(0, 64))]
      : rows[0].map((_, i) => rows.map((row) => row[i] ?? ''));
  const hasFractions = columns.slice(1).some((cells) => cells.some((cell) => isNumber(cell) && cell.includes('.')));
  const suspects = type ? columns : columns.filter((cells) => cells.some((cell) => /^\d/.test(cell))).slice(-1);
  const shown = hasFractions ? undefined : suspects.map((cells) => wordsIn(cells, type)).findLast(Boolean);
  const used = radix ?? shown?.radix;
  if (type) {
    const mayBeHex = (cells: string[]): boolean =>
      cells.some((cell) => /^0\d/.test(cell)) && cells.every(({ length }) => length === Math.ceil(type.bits / 4));
    if (used || !columns.some(mayBeHex)) return used;
    throw new InputError(say`its words may be decimal or hexadecimal: give {radix 10} or {radix 16}`);
  }
  if (!used || (column !== undefined && !radix)) return undefined;
  const what = used === 2 ? say`it holds binary words (bits need {input bits})` : 'it holds hexadecimal words';
  throw askForWordType(what, Math.min(32, shown?.bits ?? 16));
}

/** Whether a row holds the numbers that pandas gives to columns for want of names, perhaps after its index's name. */
function numbersColumns(row: string[], below: string[][], rowsBelow: number, { content, width }: Reading): boolean {
  const [start] = row;
  const hasIndex = /^([a-z].*)?$/i.test(start) && !isNumber(start);
  // Columns that were added later have names.
  const cells = row.slice(Number(hasIndex), row.findLastIndex(isNumber) + 1);
  const numbers = cells.map((cell) => (/^\d+$/.test(cell) ? Number(cell) : NaN));
  if (below.length === 0 || !countsUp(numbers)) return false;
  if (start === '' || content === 'indices') return start === '';
  if (numbers.length >= 4) return hasIndex || !haveSameSizes(numbers, below[0].map(Number));
  if (numbers[0] !== 0) return false;
  // `a,0,1` could also be a label and two bits. Then the next row starts with a word too.
  if (hasIndex) return /^[-+.\d]/.test(below[0][0]);
  // So few could be data, and only the count of rows shows that they are not.
  if (width) return numbers.length !== width && rowsBelow % width === 0;
  // Among numbers that all have decimals, a bare 0 was not written as they were, unless they rise from it.
  const firsts = below.map(([cell]) => cell);
  return (
    !firsts.some((cell) => /^[-+]?\d+$/.test(cell)) &&
    !rises([0, ...firsts.slice(0, 8).map((cell) => parseCell(cell)!)])
  );
}

/** A header's names, if it has enough. Spaces cut `power (dBm)` in two, and one column of data shows no delimiter. */
function namesIn(header: string, delimiter: string, columns: number): string[] | undefined {
  const cells = columns === 1 ? header.split(/[;\t]|,(?! )/) : splitCells(header, delimiter);
  const names = cells.length > columns ? cells.join('\n').split(/\n(?![([])/) : cells;
  return names.length < columns
    ? undefined
    : names.map((name) => name.replaceAll('\n', ' ').replaceAll('"', '').trim());
}

/** How many numbers a line holds, if it holds nothing else. */
function countNumbers(text: string, delimiter: string): number {
  const cells = splitCells(text, delimiter);
  return cells.every(isNumber) ? cells.length : 0;
}

/** The later lines show it, with any earlier ones that start as numbers do. */
function tableDelimiter(texts: string[], middle: number): string {
  const [all, later] = [texts.filter((text, i) => i >= middle || /^\s*"?[-+.\d]/.test(text)), texts.slice(middle)].map(
    delimiterOf,
  );
  const hasSpacedRow = texts.some((text) => !text.includes('\t') && countNumbers(text, ' ') > 1);
  // White space also parts rows that have tabs. But a title's spaces, as in `64 samples`, part nothing.
  return all === '\t' && hasSpacedRow ? ' ' : all === ' ' && !hasSpacedRow ? later : all;
}

/** @param total The file's lines, of which these are the first. */
export function layoutOf(lines: TextLine[], total: number, reading: Reading): Layout {
  // Marks of erasures and truth values stand for numbers.
  const texts = lines.map(({ content }) =>
    reading.content === 'reals' && !reading.erasures ? content : content.replace(/\?|true|false/gi, '0'),
  );
  const middle = lines.length >> 1;
  const delimiter = isDecimalColumn(texts, reading) ? NO_DELIMITER : tableDelimiter(texts, middle);
  const rows = texts.map((text) => splitCells(text, delimiter));
  const later = rows.slice(middle);
  const radix = later.length > 0 ? radixOf(later, reading) : undefined;
  // A word of letters alone could be a column's name, unless it is as long as the others.
  const isValue = (cell = '', at: number): boolean =>
    isNumber(cell) ||
    (!!radix && parseWord(cell, radix) !== undefined && (/\d/.test(cell) || cell.length === later[0][at]?.length));
  const isValueColumn = (at: number): boolean => later.some((row) => isValue(row[at], at));
  const isTitle = (row: string[]): boolean =>
    row.length === 1 && !!unitAt(row, 0) && !later.some((other) => unitAt(other, 0));
  const isHeader = (i: number): boolean =>
    isTitle(rows[i]) || numbersColumns(rows[i], rows.slice(i + 1), total - i - 1, reading);
  /** Whether a row has more values than words, in the columns of values. */
  function isData(row: string[], i: number): boolean {
    // A short line that starts with a word is a title, even if it gives a figure.
    if (!isValue(row[0], 0) && isValueColumn(row.length + 1)) return false;
    const votes = row.slice(0, 256).map((cell, at) => (isValue(cell, at) ? 1 : cell && isValueColumn(at) ? -1 : 0));
    return votes.reduce((sum: number, vote) => sum + vote, 0) > 0 && !isHeader(i);
  }
  let first = rows.findIndex(isData);
  if (first < 0) {
    const remedy = say`give a table of them, with one frame a row, or name the type of raw samples with {sampleType}`;
    throw new InputError(say`it holds no numbers: ${remedy}${reading.content === 'bits' ? HEX_HINT : ''}`);
  }

  // A damaged first row must not pass for a header, or its frame would be lost in silence. It is as wide as the table,
  // and holds a value or a mark for a missing one; or, below another such line, no cell or a number among words.
  const columns = rows[first].length;
  const [aboveThat, above] = [first - 2, first - 1].map((i) => (rows[i]?.length === columns ? rows[i] : undefined));
  const cells = above?.filter((_, at) => isValue(rows[first][at], at)) ?? [];
  const isMixed = cells.every((cell) => cell === '') || cells.some((cell) => /\p{Nd}[.,．]\p{Nd}/u.test(cell));
  const isSpoilt = cells.some((cell) => MISSING.test(cell) || LEDGER_NEGATIVE.test(cell)) || (aboveThat && isMixed);
  if (above && (above.some(isValue) || isSpoilt) && !isHeader(first - 1)) first--;

  const stray = texts.slice(0, first).findIndex((text) => {
    const own = delimiterOf([text]);
    return own !== delimiter && countNumbers(text, own) >= clamp(columns, 2, 3);
  });
  if (stray >= 0)
    throw new InputError(
      `lines ${lines[stray].number} and ${lines[first].number} part their numbers with other delimiters: use one`,
    );

  // Below the names there may be a line of units, and NumPy writes them as a comment.
  const comment = lines[first].comment?.trim() ?? '';
  const headers = [
    lines[first - 1]?.content,
    lines[first - 2]?.content,
    columns > 1 && comment.replaceAll(',', delimiter),
  ];
  const [nearest, ...others] = headers.map((header) => (header ? namesIn(header, delimiter, columns) : undefined));
  const isTelling = (some?: string[]): boolean =>
    some?.length === columns && some.some(isKnownName) && !some.some(isNumber);
  const names = (columns > 1 || !nearest ? [nearest, ...others].find(isTelling) : undefined) ?? nearest;
  return { delimiter, first, radix, rows: rows.slice(first), names };
}
