import Papa from 'papaparse';
import { parseWord } from '../words.js';

// The grammar of text tables: what a cell says, and how a line is cut into cells.

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** A cell's number, with a decimal point or comma; undefined if it is none. */
export function parseCell(cell: string): number | undefined {
  if (NUMBER.test(cell)) return Number(cell);
  const plain = cell.replace(',', '.').replaceAll('−', '-');
  if (NUMBER.test(plain)) return Number(plain);
  if (/^[-+]?(inf|infinity|∞)$/i.test(plain)) return plain.startsWith('-') ? -Infinity : Infinity;
  return /^[-+]?nan$/i.test(plain) ? NaN : undefined;
}

const UNSIGNED = String.raw`(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?|inf|nan`;
const COMPLEX = new RegExp(String.raw`^\(?(?:([-+]?(?:${UNSIGNED}))(?=[-+]))?\+?([-+]?(?:${UNSIGNED}))[ij]\)?$`, 'i');

/** The parts of `1+2i`, `(1+2j)`, `-2j` or `1+-2j`; undefined for any other cell, a real number too. */
export function parseComplexCell(cell: string): [number, number] | undefined {
  const parts = COMPLEX.exec(cell.replaceAll('−', '-'));
  return parts ? [parseCell(parts[1] ?? '0')!, parseCell(parts[2])!] : undefined;
}

const SIZE = String.raw`(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:e[-+]?\d+)?`;
const AFTER_REAL_PART = String.raw`(?<=[\d.]) {0,20}([-+]) {0,20}`;
/** `+ j*(2)`, `+ 1i*2` or `+ j2`; and `+ 2*i`, `+ (2)*1j`, `+ 2 i` or Julia's `+ 2im`. */
const IMAGINARY_PARTS = [
  String.raw`(?:1?[ij] ?\* ?|[ij] ?)(?:\( *([-+]?)(${SIZE}) *\)|([-+]?)(${SIZE}))`,
  String.raw`(?:\( *([-+]?)(${SIZE}) *\)|([-+]?)(${SIZE}))(?: ?\* ?1?[ij]| [ij]|im)\b`,
].map((part) => new RegExp(AFTER_REAL_PART + part, 'gi'));

/** Rewrites `1 + 2i`, `1 + j*(2)`, Octave's `(1,2)` and their like, so that each is one cell. */
export function joinComplexParts(content: string): string {
  if (!/[ij(]/i.test(content)) return content;
  const closeUp = (_: string, ...[sign, ...groups]: string[]): string =>
    `${(sign === '-') === ((groups[0] ?? groups[2]) === '-') ? '+' : '-'}${groups[1] ?? groups[3]}i`;
  return IMAGINARY_PARTS.reduce((text, part) => text.replace(part, closeUp), content)
    .replace(/(?:complex)?\( *([-+.\de]{1,40}), *([-+.\de]{1,40})\)/gi, '$1+$2i')
    .replace(/(?<=[\d.]) {0,20}([-+]) {0,20}(?=-?[\d.][\d.,]{0,40}(?:e[-+]?\d+)?[ij]\b)/gi, '$1');
}

const UNIT = /(?<=[\d.])\s?(dB[a-zµ]{0,2}|[pnuµμmk]?[WVAs]|[kMG]?Hz|°[CF]?|%)$/;

export const withoutUnit = (cell: string): string => cell.replace(UNIT, '');

/** The unit of a row's value. It follows the number, as in `1.5 mW`, in the same cell or in the next. */
export function unitAt(cells: string[], at: number): string | undefined {
  const [cell = '', next = ''] = [cells[at], cells[at + 1]];
  const unit = UNIT.exec(cell)?.[1] ?? (UNIT.exec(`1${next}`)?.[1] === next ? next : undefined);
  return parseCell(withoutUnit(cell)) === undefined ? undefined : unit;
}

export const isNumber = (cell = ''): boolean =>
  NUMBER.test(cell) || (parseCell(withoutUnit(cell)) ?? parseComplexCell(cell)) !== undefined;

/** The delimiter of a single column. It cuts neither a decimal comma nor a header's words. */
export const NO_DELIMITER = ';';

/** A space as the delimiter stands for any run of white space. */
export function splitCells(content: string, delimiter: string): string[] {
  if (!/["\s]/.test(content)) return content.split(delimiter);
  const text = delimiter === ' ' ? content.trim().replace(/\s{2,}|[^\S ]/g, ' ') : content;
  if (!text.includes('"')) return text.split(delimiter).map((cell) => cell.trim());
  const cells = (Papa.parse<string[]>(text, { delimiter }).data[0] ?? []).map((cell) =>
    cell.trim().replace(/^"(.*)"$/, '$1'),
  );
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}

/**
 * The first delimiter that parts many of these lines well: into cells of which one is a number or a word, and none is two
 * numbers, or a time and a number. Commas and spaces come last, because dates, notes and decimals hold those too.
 */
export function delimiterOf(lines: string[]): string {
  const isValue = (cell: string): boolean =>
    isNumber(cell) || parseWord(cell, 16) !== undefined || /^[01?]+$/.test(cell);
  const isSeveral = (cell: string): boolean =>
    /\d,$/.test(cell) ||
    (/\s/.test(cell) && (cell.split(/\s+/, 2).every(isNumber) || /:\S+\s+[-+]?\d{1,3}$/.test(cell)));
  function partsWell(line: string, delimiter: string): boolean {
    // A tab at the start may only indent the line.
    const text = line.slice(0, 4096).trimStart();
    const cells = splitCells(text, delimiter);
    const mayBeSeveral = !';|'.includes(delimiter) && (delimiter !== ',' || /[\s"]/.test(text));
    return cells.length > 1 && cells.some(isValue) && !(mayBeSeveral && cells.some(isSeveral));
  }
  const delimiters = [NO_DELIMITER, '|', '\t', ',', ' '];
  const scores = delimiters.map((delimiter) => lines.filter((line) => partsWell(line, delimiter)).length);
  return delimiters.find((_, i) => 4 * scores[i] >= Math.max(...scores))!;
}
