import Papa from 'papaparse';

// What one line of a text table says.

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const SPREADSHEET_ERROR = /^#(N\/A|DIV\/0!|VALUE!|NUM!|REF!|NAME\?|NULL!)/;
const BREAK_SEARCH_CHARACTERS = 2 ** 12;
// Ctrl-Z ends files on DOS.
const TRAILING = new Set([',', ';', '|', ']', ' ', '\t', '\u00a0', '\x1a']);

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

/** The unit after a cell's number, as in `1.5 mW`. */
export function unitOf(cell: string): string | undefined {
  const found = UNIT.exec(cell);
  return found && parseCell(cell.slice(0, found.index)) !== undefined ? found[1] : undefined;
}

export const withoutUnit = (cell: string): string => (unitOf(cell) ? cell.replace(UNIT, '') : cell);

const isComment = (line: string): boolean => /^\s*"?(#|%|\/\/)/.test(line) && !SPREADSHEET_ERROR.test(line.trimStart());

/** Where a line's comment starts, or −1. */
export const commentStart = (line: string): number => (isComment(line) ? 0 : line.search(/\s[#%]\s/));

/** A line without comments, brackets and trailing separators. A leading tab stays: it marks an empty cell. */
export function contentOf(line: string): string {
  const comment = commentStart(line);
  let end = comment < 0 ? line.length : comment;
  while (end > 0 && TRAILING.has(line[end - 1])) end--;
  const content = line.slice(0, end).replace(/^[ [\ufeff]+/, '');
  return /[^\s,;"]/.test(content) ? joinComplexParts(content) : '';
}

export function splitCells(content: string, delimiter: string): string[] {
  const text = delimiter === ' ' ? content.trim().replace(/\s+/g, ' ') : content;
  const cells = text.includes('"') ? (Papa.parse<string[]>(text, { delimiter }).data[0] ?? []) : text.split(delimiter);
  const trimmed = cells.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
  while (trimmed.at(-1) === '') trimmed.pop();
  return trimmed;
}

export function delimiterOf(content: string): string {
  const unquoted = content.replace(/"[^"]*"/g, '0').trim();
  const marked = [';', '|'].find((delimiter) => unquoted.includes(delimiter));
  if (marked) return marked;
  // Commas separate cells, unless white space already does.
  if (unquoted.includes(',') && !/[^\s,]\s+[^\s,]/.test(unquoted)) return ',';
  if (unquoted.includes('\t') && !/[^\s] +[-+.\d]/.test(unquoted)) return '\t';
  return /,\s/.test(unquoted) || (unquoted.includes('.') && unquoted.includes(',')) ? ',' : ' ';
}

/**
 * Where the start of a long line can end: after a delimiter that follows a cell and is outside quotes and complex
 * numbers. 0 if there is no such place.
 */
export function lastBreak(text: string, delimiter: string): number {
  const tailStart = Math.max(0, text.length - BREAK_SEARCH_CHARACTERS);
  const tail = text.slice(tailStart);
  const cellEnd = /[\d.][ij]\b|\d\)/.test(tail) ? '[ij)"]' : String.raw`[^\s,;|]`;
  const separator = delimiter === ' ' ? String.raw`\s` : `[${delimiter}]`;
  const breaks = [...tail.matchAll(new RegExp(`${cellEnd} {0,40}${separator}`, 'g'))];
  const ends = breaks.slice(-3).map((found) => tailStart + found.index + found[0].length);
  return ends.findLast((end) => text.slice(0, end).split('"').length % 2 === 1) ?? 0;
}
