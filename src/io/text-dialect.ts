import Papa from 'papaparse';
import { fileError, type ByteSource } from './byte-source.js';
import { linesOf } from './lines.js';

/** How a text file writes its table. */
export interface Dialect {
  /** A space stands for any run of white space. */
  delimiter: string;
  /** The index of the first line of data. Titles and headers come before it. */
  firstLine: number;
  /** Whether each row starts with a label, which an empty first cell in the header shows. */
  hasRowLabels: boolean;
  skippedLines: number;
}

export interface TextOptions {
  /** What the numbers are. Bits and indices have no decimals, and a row of indices is never a header. */
  content: 'reals' | 'bits' | 'indices';
  /** Settles whether `1,5` is one number or two, where the file does not. */
  decimal?: 'point' | 'comma';
}

const SNIFFED_LINES = 2000;
const SNIFFED_CHARACTERS = 2 ** 22;
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const SPREADSHEET_ERROR = /^#(N\/A|DIV\/0!|VALUE!|NUM!|REF!|NAME\?|NULL!)/;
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

/** A line without comments, brackets and trailing separators. A leading tab stays: it marks an empty cell. */
export function contentOf(line: string): string {
  const start = line.trimStart();
  if (/^"?(#|%|\/\/)/.test(start) && !SPREADSHEET_ERROR.test(start)) return '';
  const comment = line.search(/\s[#%]\s/);
  let end = comment < 0 ? line.length : comment;
  while (end > 0 && TRAILING.has(line[end - 1])) end--;
  const content = line.slice(0, end).replace(/^[ [\ufeff]+/, '');
  return /[^\s,;"]/.test(content) ? content : '';
}

export function splitCells(content: string, delimiter: string): string[] {
  const text = delimiter === ' ' ? content.trim().replace(/\s+/g, ' ') : content;
  const cells = text.includes('"') ? (Papa.parse<string[]>(text, { delimiter }).data[0] ?? []) : text.split(delimiter);
  const trimmed = cells.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
  while (trimmed.at(-1) === '') trimmed.pop();
  return trimmed;
}

function delimiterOf(content: string): string {
  const unquoted = content.replace(/"[^"]*"/g, '0').trim();
  const marked = [';', '|'].find((delimiter) => unquoted.includes(delimiter));
  if (marked) return marked;
  // Commas separate cells, unless white space already does.
  if (unquoted.includes(',') && !/[^\s,]\s+[^\s,]/.test(unquoted)) return ',';
  if (unquoted.includes('\t') && !/[^\s] +[-+.\d]/.test(unquoted)) return '\t';
  return /,\s|\..*,|,.*\./.test(unquoted) ? ',' : ' ';
}

const countNumbers = (cells: string[]): number => cells.filter((cell) => parseCell(cell) !== undefined).length;

/** Column numbers, as pandas writes them. */
function countsUp(cells: string[]): boolean {
  const numbers = cells[0] === '' ? cells.slice(1) : cells;
  const start = numbers[0] === '1' ? 1 : 0;
  return numbers.length >= 4 && numbers.every((cell, i) => cell === String(start + i));
}

/** Tells one column with decimal commas from two columns of integers. */
function isDecimalColumn(lines: string[], name: string, { content, decimal }: TextOptions): boolean {
  const fits = content === 'reals' && lines.every((line) => /^[-+−]?\d+(,\d+)?(e[-+]?\d+)?$/i.test(line));
  if (!fits || !lines.some((line) => line.includes(','))) return false;
  if (decimal) return decimal === 'comma';
  if (lines.some((line) => /,0\d|e|^[-−]0,/i.test(line) || !line.includes(','))) return true;
  throw fileError(
    name,
    `"${lines[0].slice(0, 30)}" may be one number or two: say which with --decimal comma or --decimal point`,
  );
}

/** Works out the dialect from the first lines. */
export async function sniffDialect(source: ByteSource, options: TextOptions): Promise<Dialect> {
  const lines: { index: number; content: string }[] = [];
  let [index, characters] = [0, 0];
  for await (const batch of linesOf(source)) {
    for (const line of batch) {
      const content = lines.length < SNIFFED_LINES ? contentOf(line) : '';
      if (content) lines.push({ index, content });
      characters += content.length;
      index++;
    }
    if (lines.length >= SNIFFED_LINES || characters > SNIFFED_CHARACTERS) break;
  }
  const cellsOf = (content: string): string[] => splitCells(content, delimiterOf(content));
  const first = lines.findIndex(({ content }, i) => {
    const cells = cellsOf(content);
    const isHeader = options.content !== 'indices' && i + 1 < lines.length && countsUp(cells);
    return !isHeader && 2 * countNumbers(cells) > cells.filter(Boolean).length;
  });
  if (first < 0) throw fileError(source.name, 'it holds no numbers: give a table of them, with one frame a row');
  const data = lines.slice(first).map(({ content }) => content);
  const delimiter = isDecimalColumn(data, source.name, options) ? ';' : delimiterOf(data[0]);
  const columns = splitCells(data[0], delimiter).length;
  const above = first > 0 ? splitCells(lines[first - 1].content, delimiter) : [];
  // A line of the table's width with numbers in it is a damaged row, not a header: it is read, and refused.
  const isDamagedRow = above.length === columns && countNumbers(above) > 0 && !countsUp(above);
  const skippedLines = isDamagedRow ? first - 1 : first;
  const hasRowLabels = !isDamagedRow && above.length === columns && above[0] === '';
  return { delimiter, firstLine: lines[skippedLines].index, hasRowLabels, skippedLines };
}
