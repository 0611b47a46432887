// Reads a text table: once to count its lines, once to check it and learn its shape, and then for its values.

import { roundUp } from '../../engine/plan/regions.js';
import { InputError, type Note, say } from '../../options/errors.js';
import type { Line } from '../axes.js';
import { type ByteSource, quoted, reusable } from '../byte-source.js';
import { chooseColumns, type Columns, QUADRATURE } from '../columns.js';
import {
  firstFailure,
  mapValues,
  type Matrix,
  type Reading,
  type Shape,
  type ValueCheck,
  type Values,
} from '../matrix.js';
import { parseWord } from '../words.js';
import { isNumber, parseCell, parseComplexCell, splitCells, unitAt, withoutUnit } from './cells.js';
import { HEX_HINT, type Layout, layoutOf } from './layout.js';
import { type Lines, linesOf, type TextLine } from './lines.js';
import { printedTable } from './printed.js';
import { type RowForm, type Rows, scanner } from './scanner.js';

const [HEAD_LINES, HEAD_CHARACTERS] = [400, 2 ** 20];
/** The bits of `marks`. */
const [POINT, COMMA] = [1, 2];

/** All that is settled about reading a table's cells. */
interface Plan extends Layout, Columns {
  source: ByteSource;
  reading: Reading;
  /** The number of the first line of data. */
  firstLine: number;
  /** What messages call a line. Those of a printed array are not the file's. */
  lineName: 'line' | 'row';
  complex: boolean;
  /** The unit of the first value, and so of all. */
  unit?: string;
}

/** A table's values as they are read, and the decimal marks that they have had. */
type Found = Pick<Rows, 'values' | 'marks'> & { length: number };

/** Whether a cell is several bits, as in 1011. Among indices, only a whole mask is. */
const isRun = (cell: string, { content, width, erasures }: Reading): boolean =>
  (content === 'bits' || (content === 'indices' && cell.length === width && width > 3)) &&
  (erasures ? /^[01?]+$/ : /^[01]+$/).test(cell);

/** Why a cell gives no value. */
function faultOf(cell: string, { radix, reading: { content, erasures } }: Plan): Note {
  if (cell === '')
    return `the cell is empty: fill it in, with ${erasures ? '? for an erased value' : '0 for a missing sample'}`;
  if (radix)
    return say`${quoted(cell)} is no ${radix === 2 ? 'binary' : 'hexadecimal'} word: correct it, or give {radix}`;
  const erased = /^[01?]+$/.test(cell) ? say`, or for erasures give {channel bec}` : '';
  const hex = content === 'bits' && parseWord(cell, 16) !== undefined ? HEX_HINT : '';
  return say`${quoted(cell)} is not a ${parseComplexCell(cell) ? 'real ' : ''}number: correct it${erased}${hex}`;
}

/** Why a line is no row of data, whatever its cells are. */
function flawOf(content: string): string | undefined {
  if (/^"?(totals?|sum|mean|average)\W+\d/i.test(content)) return 'sums up the others: delete it';
  const isOpen = content.includes('"') && content.split('"').length % 2 === 0 && /(^|[,;\t])"[^"]*$/.test(content);
  return isOpen ? 'ends within quotes: take the line breaks out of its cells' : undefined;
}

/** Beside 790, 1.669 is a count with a thousands mark as likely as not, unless another number shows that it is none. */
function checkMarks(rows: string[][], kept: number[], { content, decimal }: Reading): void {
  const firstThat = (test: (cell: string) => boolean): string | undefined => {
    for (const row of rows) for (const index of kept) if (test(row[index] ?? '')) return row[index];
  };
  const isGrouped = (cell: string): boolean => /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/.test(cell);
  if (decimal || content === 'indices' || firstThat((cell) => /[.,]/.test(cell) && !isGrouped(cell))) return;
  const marked = firstThat(isGrouped);
  if (!marked || !firstThat((cell) => /^[-+−]?\d{3}$/.test(cell))) return;
  const mark = say`{decimal ${marked.includes('.') ? 'point' : 'comma'}}`;
  throw new InputError(say`${quoted(marked)} may have a thousands mark: save it without those, or give ${mark}`);
}

/** Returns a function that adds a cell's values to those found, or says why it cannot. */
function cellReader(plan: Plan, found: Found, check?: ValueCheck): (cells: string[], at: number) => Note | undefined {
  const { reading, complex, radix, unit } = plan;
  const add = (value: number): void => void (found.values[found.length++] = value);
  function spelt(cell: string): number | undefined {
    if (cell === '?' && reading.erasures) return NaN;
    if (reading.content !== 'reals' && /^(true|false)$/i.test(cell)) return Number(cell.length === 4);
    return parseCell(withoutUnit(cell));
  }
  return (cells, at) => {
    const cell = cells[at] ?? '';
    if (isRun(cell, reading)) {
      for (const bit of cell) add(Number(bit));
      return undefined;
    }
    const plain = radix ? parseWord(cell, radix) : parseCell(cell);
    const parts = complex && plain === undefined ? parseComplexCell(cell) : undefined;
    const value = plain ?? parts?.[0] ?? (radix ? undefined : spelt(cell));
    if (value === undefined) return faultOf(cell, plan);
    add(value);
    if (complex) add(parts?.[1] ?? 0);
    if (!check) return undefined;
    if ((unit || plain === undefined) && (unitAt(cells, at) ?? unit) !== unit)
      return `${quoted(cell)} has another unit than the first value (${unit ?? 'none'}): convert the values to one`;
    found.marks |= (cell.includes('.') ? POINT : 0) | (cell.includes(',') ? COMMA : 0);
    if (found.marks === POINT + COMMA)
      return `${quoted(cell)} has another decimal mark than others: use one, and no thousands marks`;
    const problem = check(value) ?? (parts && check(parts[1]));
    return problem && reading.content === 'bits' && /^[2-9]|^\d\d/.test(cell) ? say`${problem}${HEX_HINT}` : problem;
  };
}

/** Words, units and columns in another order are never plain, and lists of indices are short. */
function plainForm({ delimiter, radix, unit, chosen, skipped, complex, reading }: Plan): RowForm | undefined {
  if (radix || unit || reading.content === 'indices' || chosen?.some((index, i) => index <= chosen[i - 1])) return;
  const unread = new Uint8Array((chosen ?? skipped).reduce((most, index) => Math.max(most, index + 1), 0));
  if (chosen) unread.fill(1);
  for (const index of chosen ?? skipped) unread[index] = Number(!chosen);
  return { delimiter, unread, chosen: chosen?.length ?? 0, complex, areBits: reading.content === 'bits' };
}

/** Yields the values of some lines at a time, and tells `onRows` the first line of some rows, and the values in each. */
async function* readRows(
  plan: Plan,
  check?: ValueCheck,
  onRows?: (line: number, values: number, rows: number) => void,
): AsyncGenerator<Values> {
  const { source, delimiter, firstLine, chosen, skipped, lineName } = plan;
  const found: Found = { values: new Float64Array(), length: 0, marks: 0 };
  const [readCell, room] = [cellReader(plan, found, check), reusable(Float64Array)];
  const form = plainForm(plan);
  // A value takes at least a byte, but a column may be chosen more than once.
  const valuesPerByte = chosen ? chosen.length - new Set(chosen).size + 1 : 1;
  // The line being read, which may come in pieces, and its cells and values so far.
  let [line, cellsBefore, rowValues] = [0, 0, 0];
  function enter(number: number): void {
    if (number === line) return;
    if (line > 0) onRows?.(line, rowValues, 1);
    line = number;
    cellsBefore = rowValues = 0;
  }
  function readText({ number, content }: TextLine): void {
    if (!content || number < firstLine || (chosen && number === line)) return;
    enter(number);
    const flaw = check && flawOf(content);
    if (flaw) throw new InputError(`${lineName} ${line} ${flaw}`);
    const [cells, before] = [splitCells(content, delimiter), found.length];
    // Empty cells at a line's end are gone, but its first value must be there.
    for (let i = 0; i < (chosen ?? cells).length || found.length === before; i++) {
      const at = chosen?.[i] ?? i;
      const problem = skipped.includes(cellsBefore + at) ? undefined : readCell(cells, at);
      if (problem) throw new InputError(say`${lineName} ${line}, column ${cellsBefore + at + 1}: ${problem}`);
    }
    cellsBefore += cells.length;
    rowValues += found.length - before;
  }
  /** Returns whether there were any. It stops before a row with a bad value, which is refused as text. */
  function readPlain(lines: Lines, form: RowForm, most: number): boolean {
    const { at, number } = lines;
    const rows = scanner().rowsAt(at, most, number === line ? cellsBefore : 0, found.marks, form);
    if (!rows) return false;
    const { count, values, cells, marks } = rows;
    const [width, bad] = [values.length / count, check ? firstFailure(values, check) : -1];
    if (bad >= 0) return readPlain(lines, form, Math.floor(bad / width));
    enter(number);
    // Only the last can go on in another piece.
    if (count > 1) onRows?.(number, width, count - 1);
    [line, cellsBefore, rowValues] = [number + count - 1, cellsBefore + cells, rowValues + width];
    found.values.set(values, found.length);
    [found.length, found.marks] = [found.length + values.length, marks];
    lines.pass(rows);
    return true;
  }
  yield* linesOf(source, (lines) => {
    [found.values, found.length] = [room(valuesPerByte * roundUp(lines.length + 1, 2 ** 16)), 0];
    while (lines.hasMore) {
      const goesOn = lines.number === line;
      const mayBePlain = form && lines.number >= firstLine && !(chosen && goesOn);
      if (!mayBePlain || !readPlain(lines, form, goesOn ? 1 : lines.length)) readText(lines.read());
    }
    return found.values.subarray(0, found.length);
  });
  onRows?.(line, rowValues, 1);
}

/**
 * Checks a table, and learns its shape.
 * @param mayWrap Whether the values are one list, whose lines may be of any length.
 */
async function measure(plan: Plan, mayWrap: boolean): Promise<Shape> {
  const { lineName, firstLine, reading } = plan;
  const parts = plan.complex || plan.arePair ? 2 : 1;
  let [rows, columns, count, isUneven] = [0, 0, 0, false];
  function onRows(line: number, values: number, more: number): void {
    if (rows === 0) columns = values / parts;
    rows += more;
    isUneven ||= values !== parts * columns;
    if (!isUneven || mayWrap) return;
    const cause = `${lineName} ${line} has ${values / parts} values, and ${lineName} ${firstLine} has ${columns}`;
    throw new InputError(`${cause}: a cell is empty or extra, or the row is cut off`);
  }
  for await (const values of readRows(plan, reading.check, onRows)) count += values.length / parts;
  return { ...(isUneven ? { rows: count, columns: 1 } : { rows, columns }), complex: parts === 2 };
}

/** A number in a form that is not read, an operator between two, or an error mark. Dates and times of day are labels. */
const isMangled = (cell: string): boolean =>
  /^(#|NA$|[-+*]$|[-+−(<>~≈]*([ij][*(]+)?[-+]?\.?\d)/.test(cell) &&
  !/^\d+[-:/]\w|^\d+\.\d+\.\d|^\d+ \p{L}{3,}|[\]:]$/u.test(cell);

const realOf = (cell: string): number =>
  parseCell(cell) ??
  parseCell(withoutUnit(cell)) ??
  (parseComplexCell(cell)?.[1] === 0 ? parseComplexCell(cell)![0] : NaN);

/** What the first rows show of each column. */
function columnsOf({ names, rows, radix }: Layout, { width }: Reading): Line[] {
  const longest = Math.max(...rows.map(({ length }) => length));
  // A last column of notes may be empty in all the first rows.
  const length = names?.length === longest + 1 && !isNumber(names[longest]) ? longest + 1 : longest;
  return Array.from({ length }, (_, index): Line => {
    const [name, cells] = [names?.[index], rows.map((row) => row[index] ?? '')];
    const values = cells.map(realOf);
    const words = cells.filter(
      (cell) => cell && !isNumber(cell) && !isMangled(cell) && !(radix && parseWord(cell, radix)),
    );
    // In one row with no header, only the frame's length tells a label from a mistake.
    const isExpected = Boolean(name) || (length - 1 === width && (index === 0 || index === width));
    const isText = cells.some(Boolean)
      ? 2 * words.length > cells.filter(Boolean).length && (isExpected || rows.length > 1)
      : isExpected;
    const isInSeconds = /^.?s$/.test(unitAt(rows[0], index) ?? '');
    return {
      index,
      name,
      values,
      holds: isText && !QUADRATURE.test(name ?? '') ? 'text' : isInSeconds ? 'times' : undefined,
    };
  });
}

/** A file, its first lines, and how many it has. */
type Head = Pick<Plan, 'source' | 'lineName'> & { lines: TextLine[]; total: number };

async function openTable({ lines, total, ...file }: Head, reading: Reading, mayWrap: boolean): Promise<Matrix> {
  const layout = layoutOf(lines, total, reading);
  const { first, rows, names } = layout;
  if (first > 0) reading.notes.push(`skipped ${first} title or header line${first > 1 ? 's' : ''}`);
  const complex = rows.some((cells, i) => /[ij]/i.test(lines[first + i].content) && cells.some(parseComplexCell));
  const all = columnsOf(layout, reading);
  const inRuns = rows[0].reduce((sum, cell) => sum + (isRun(cell, reading) ? cell.length - 1 : 0), 0);
  const columns = chooseColumns(all, { rows: total - first, columns: all.length + inRuns, complex }, reading);
  const kept = columns.chosen ?? [...all.keys()].filter((index) => !columns.skipped.includes(index));
  checkMarks(rows, kept, reading);
  const unit = unitAt(rows[0], kept[0]);
  const plan: Plan = { ...file, ...layout, ...columns, reading, complex, unit, firstLine: lines[first].number };
  return {
    ...{ ...(await measure(plan, mayWrap)), unit, values: () => readRows(plan) },
    names: names && kept.map((index) => names[index]),
    rowNames: all[0].holds === 'text' ? rows.map(([label]) => label) : undefined,
  };
}

/** AFF3CT's files start with the number of frames and their length, and those of codewords with K as well. */
async function openCounted(head: Head, reading: Reading): Promise<Matrix | undefined> {
  const { width, content, notes } = reading;
  const leading = head.lines.slice(0, 4).map((line) => line.content.slice(0, 256).split(/\s+/));
  for (let used = 1; used < leading.length; used++) {
    const counts = leading.slice(0, used).flat();
    const isMore = content === 'bits' && counts.length === 2 && Number(leading[used].join()) > 1;
    if (!/^\d+( \d+){1,2}$/.test(counts.join(' ')) || isMore) continue;
    const [rows, columns] = counts.map(Number);
    // Lines of other lengths below them show that the counts are no values.
    const isSure = leading[used].length > 3 && columns > 1;
    if (!width || content === 'indices' || rows === 0 || !(isSure || columns === width || columns === 2 * width))
      return;
    const rest = { ...head, lines: head.lines.slice(used), total: head.total - used };
    const table = await openTable(rest, { ...reading, column: 'all', notes: [] }, true);
    const [count, said] = [table.rows * table.columns, `its first numbers count ${rows} frames of ${columns}`];
    if (count === rows * columns) {
      notes.push(`${said}, as AFF3CT's do`);
      return { ...table, rows, columns };
    }
    if (isSure) throw new InputError(`${said}, and ${count} values follow: the file is cut off or damaged`);
  }
}

export async function openText(file: ByteSource, reading: Reading): Promise<Matrix> {
  const printed = await printedTable(file, reading);
  const head: Head = { source: printed ?? file, lineName: printed ? 'row' : 'line', lines: [], total: 0 };
  let [last, characters] = [0, 0];
  function count(lines: Lines): void {
    while (lines.hasMore) {
      const isInHead = head.total < 3 || (head.total < HEAD_LINES && characters < HEAD_CHARACTERS);
      // A long line counts with its first piece.
      if (lines.number === last) lines.skip();
      if (!isInHead) head.total += lines.passNumbers();
      const line = lines.hasMore && lines.read();
      if (!line || !line.content) continue;
      last = line.number;
      if (head.total++ < 3 || (isInHead && (characters += line.content.length) < HEAD_CHARACTERS))
        head.lines.push(line);
    }
  }
  for (const passes = linesOf(head.source, count); !(await passes.next()).done;);
  const mayWrap = reading.content === 'indices';
  if (!printed) return (await openCounted(head, reading)) ?? openTable(head, reading, mayWrap);
  // One flag may name a printed array or a table's column.
  const column = reading.column === reading.variable ? undefined : reading.column;
  const table = await openTable(head, { ...reading, column }, mayWrap);
  return printed.scale ? mapValues(table, (value) => value * printed.scale!) : table;
}
