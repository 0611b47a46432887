import { say, type Note } from '../options/errors.js';
import { rises } from './axes.js';
import { fileError, quoted, withNotes, type ByteSource } from './byte-source.js';
import { linesOf } from './lines.js';
import { mapValues, type ArrayChoice, type Matrix, type ValueCheck } from './matrix.js';
import { printedTable } from './printed-arrays.js';
import {
  commentStart,
  contentOf,
  lastBreak,
  parseCell,
  parseComplexCell,
  splitCells,
  unitOf,
  withoutUnit,
} from './text-cells.js';
import { findColumns, type Columns } from './text-columns.js';
import { countsUp, firstLines, sniffDialect, type Dialect, type TextLine, type TextOptions } from './text-dialect.js';
import { parseWord } from './words.js';

const BIT_RUN = /^[01]{2,}$/;
const RUN_WITH_ERASURES = /^[01?]+$/;
const HEX_HINT = say`for hexadecimal, give {format hex}`;

interface Layout extends Omit<Dialect, 'firstRows'>, Columns, Pick<TextOptions, 'content' | 'erasures'> {
  /** The unit that follows the first value, and so may follow any. */
  unit?: string;
  /** What messages call a line. Those of a printed array are not the file's. */
  lineName: 'line' | 'row';
  /** Whether the values are one list, whose lines may be of any length. */
  mayWrap?: boolean;
}

/** Turns cells into values, and says what is wrong with one that it cannot. */
class CellReader {
  values: number[] = [];
  private hasPoints = false;
  private hasCommas = false;

  constructor(
    private readonly layout: Layout,
    private readonly check?: ValueCheck,
  ) {}

  read(cell: string): Note | undefined {
    const { values, check } = this;
    const { content, complex, erasures, radix, unit } = this.layout;
    if (cell === '')
      return `the cell is empty: fill it in, with ${erasures ? '? for an erased value' : '0 for a missing sample'}`;
    if (content === 'bits' ? (erasures ? RUN_WITH_ERASURES : BIT_RUN).test(cell) : erasures && cell === '?') {
      for (let i = 0; i < cell.length; i++) values.push(cell[i] === '?' ? NaN : Number(cell[i]));
      return undefined;
    }
    const parts = complex ? parseComplexCell(cell) : undefined;
    const plain = unit && unitOf(cell) === unit ? withoutUnit(cell) : cell;
    const value = parts ? parts[0] : radix ? parseWord(cell, radix) : parseCell(plain);
    if (value === undefined) return say`${quoted(cell)} ${this.fault(cell)}`;
    this.hasPoints ||= cell.includes('.');
    this.hasCommas ||= cell.includes(',');
    if (this.hasPoints && this.hasCommas)
      return `${quoted(cell)} has another decimal mark than earlier numbers: use one, and no thousands marks`;
    values.push(value);
    if (complex) values.push(parts?.[1] ?? 0);
    const problem = check?.(value) ?? (parts && check?.(parts[1]));
    return problem && content === 'bits' && /^[2-9]|^\d\d/.test(cell) ? say`${problem}; ${HEX_HINT}` : problem;
  }

  private fault(cell: string): Note {
    const { content, complex, radix, unit } = this.layout;
    if (radix) return say`is no ${radix === 2 ? 'binary' : 'hexadecimal'} word: correct it, or give {radix}`;
    if (unitOf(cell))
      return `has another unit than the first value (${unit ?? 'none'}): convert the values to one, or pick a column`;
    const hint = content === 'bits' && parseWord(cell, 16) !== undefined ? say`; ${HEX_HINT}` : '';
    return say`is not a ${!complex && parseComplexCell(cell) ? 'real ' : ''}number: correct it${hint}`;
  }
}

/** Yields the values of some lines at a time, and tells `onRow` each row's line number and how many values it has. */
async function* readRows(
  source: ByteSource,
  layout: Layout,
  check?: ValueCheck,
  onRow?: (line: number, values: number) => void,
): AsyncGenerator<Float64Array> {
  const { delimiter, firstLine, chosen, skipped } = layout;
  const reader = new CellReader(layout, check);
  // Of the line being read, which may come in pieces: the cells and values so far, and whether a comment has begun.
  let [line, cellsBefore, rowValues, inComment] = [1, 0, 0, false];
  const read = (cell: string, column: number): void => {
    const problem = reader.read(cell);
    if (problem) throw fileError(source.name, say`${layout.lineName} ${line}, column ${column + 1}: ${problem}`);
  };
  const cutAt = (text: string): number =>
    lastBreak(text, delimiter) || (layout.content === 'bits' || line <= firstLine || inComment ? text.length - 2 : 0);
  for await (const { lines, isCut } of linesOf(source, cutAt)) {
    for (let at = 0; at < lines.length; at++) {
      const isEnd = !isCut || at < lines.length - 1;
      const content = line <= firstLine || inComment ? '' : contentOf(lines[at]);
      const cells = content ? splitCells(content, delimiter) : [];
      const before = reader.values.length;
      if (chosen && content && !(isEnd && cellsBefore === 0))
        throw fileError(source.name, say`line ${line} is too long to pick columns from: drop {column}`);
      if (chosen && content) for (const column of chosen) read(cells[column] ?? '', column);
      else for (let i = 0; i < cells.length; i++) if (!skipped.has(cellsBefore + i)) read(cells[i], cellsBefore + i);
      cellsBefore += cells.length;
      rowValues += reader.values.length - before;
      if (!isEnd) inComment ||= commentStart(lines[at]) >= 0;
      else {
        if (cellsBefore > 0) onRow?.(line, rowValues);
        [line, cellsBefore, rowValues, inComment] = [line + 1, 0, 0, false];
      }
    }
    yield Float64Array.from(reader.values);
    reader.values = [];
  }
}

/** Reads a table once through, to check it and to learn its shape. */
async function measure(
  source: ByteSource,
  layout: Layout,
  check: ValueCheck,
): Promise<{ rows: number; columns: number }> {
  const parts = layout.complex ? 2 : 1;
  let [rows, columns, firstRow, count, isUneven] = [0, 0, 0, 0, false];
  const onRow = (line: number, values: number): void => {
    const width = values / parts;
    if (rows++ === 0) [columns, firstRow] = [width, line];
    isUneven ||= width !== columns;
    if (!isUneven || layout.mayWrap) return;
    throw fileError(
      source.name,
      `${layout.lineName} ${line} has ${width} values, and ${layout.lineName} ${firstRow} has ${columns}: a cell is empty or extra, or the row is cut off`,
    );
  };
  for await (const values of readRows(source, layout, check, onRow)) count += values.length / parts;
  return isUneven ? { rows: count, columns: 1 } : { rows, columns };
}

/** pandas heads a Series with `0`, and narrow tables with `0,1` or `0,1,2`. Only the count of rows shows that. */
function hasNumberHeader(
  { firstRows: [first, ...rest] }: Dialect,
  rows: number,
  { content, width }: TextOptions,
): boolean {
  if (content === 'indices' || first[0] !== '0' || rest.length === 0 || !countsUp(first, 1)) return false;
  if (width !== undefined) return first.length !== width && rows % width === 1;
  // Among numbers that all have decimals, a bare 0 was not written as they were, unless they rise from it.
  const start = [0, ...rest.slice(0, 8).map((cells) => parseCell(cells[0]) ?? NaN)];
  return rest.every((cells) => !/^[-+]?\d+$/.test(cells[0])) && !rises(start);
}

async function countRows(source: ByteSource, { firstLine }: Dialect): Promise<number> {
  let [line, rows, isCounted] = [0, 0, false];
  for await (const { lines, isCut } of linesOf(source, (text) => text.length)) {
    lines.forEach((text, i) => {
      if (!isCounted && line >= firstLine && contentOf(text.slice(0, 256))) [rows, isCounted] = [rows + 1, true];
      if (!isCut || i < lines.length - 1) [line, isCounted] = [line + 1, false];
    });
  }
  return rows;
}

async function openTable(
  source: ByteSource,
  lines: TextLine[],
  options: TextOptions,
  check: ValueCheck,
  form: Pick<Layout, 'lineName' | 'mayWrap'>,
): Promise<Matrix> {
  const dialect = sniffDialect(source, lines, options);
  const { firstRows, ...rest } = dialect;
  let rows: Promise<number> | undefined;
  const columns = await findColumns(dialect, source.name, options, () => (rows ??= countRows(source, dialect)));
  const kept = columns.chosen ?? [...firstRows[0].keys()].filter((index) => !columns.skipped.has(index));
  const { content, erasures } = options;
  const layout: Layout = { ...rest, ...columns, ...form, content, erasures, unit: unitOf(firstRows[0][kept[0]] ?? '') };
  const shape = await withNotes(layout.notes, () => measure(source, layout, check));
  if (!dialect.names && shape.columns === firstRows[0].length && hasNumberHeader(dialect, shape.rows, options)) {
    layout.firstLine++;
    layout.skippedLines++;
    shape.rows--;
  }
  const { skippedLines, arePair, names } = layout;
  const notes = skippedLines > 0 ? [`skipped ${skippedLines} title or header line${skippedLines > 1 ? 's' : ''}`] : [];
  return {
    rows: shape.rows,
    columns: arePair ? 1 : shape.columns,
    columnMajor: false,
    complex: layout.complex || arePair,
    names: names && kept.map((index) => names[index]),
    rowNames:
      layout.skipped.has(0) && parseCell(firstRows[0][0]) === undefined ? firstRows.map(([label]) => label) : undefined,
    unit: layout.unit ?? unitOf(`1${firstRows[0][kept[0] + 1] ?? ''}`.replace(/^1[\d.].*/, '')),
    values: () => readRows(source, layout),
    notes: [...notes, ...layout.notes],
  };
}

/** AFF3CT's files start with the number of frames and their length, and those of codewords with K as well. */
async function openCounted(
  source: ByteSource,
  lines: TextLine[],
  options: TextOptions,
  check: ValueCheck,
): Promise<Matrix | undefined> {
  const { width, content } = options;
  const leading = lines.slice(0, 3).map((line) => (/^\d+(\s+\d+){0,2}$/.test(line.content) ? line.content : 'x'));
  for (let used = 1; used <= Math.min(3, lines.length - 1); used++) {
    const counts = leading.slice(0, used).join(' ').split(/\s+/).map(Number);
    const [frames, length] = counts;
    const isMore = content === 'bits' && counts.length === 2 && Number(leading[used]) > 1;
    if (counts.length < 2 || counts.length > 3 || counts.some(Number.isNaN) || isMore) continue;
    // Lines of other lengths below them show that the counts are no values.
    const isSure = lines[used].content.split(/\s+/).length > 3 && length > 1;
    if (!width || !(frames > 0) || (length !== width && length !== 2 * width && !isSure)) return undefined;
    const form = { lineName: 'line', mayWrap: true } as const;
    const table = await openTable(source, lines.slice(used), { ...options, column: 'all' }, check, form);
    const count = table.rows * table.columns;
    const said = `its first numbers count ${frames} frames of ${length}`;
    if (count === frames * length)
      return { ...table, rows: frames, columns: length, notes: [`${said}, as AFF3CT's do`] };
    if (isSure) throw fileError(source.name, `${said}, and ${count} values follow: the file is cut off or damaged`);
  }
  return undefined;
}

export async function openText(
  file: ByteSource,
  options: TextOptions & ArrayChoice,
  check: ValueCheck,
): Promise<Matrix> {
  const printed = await printedTable(file, options);
  const source = printed?.table ?? file;
  const lines = await firstLines(source, options);
  const form = { lineName: printed ? 'row' : 'line', mayWrap: options.content === 'indices' } as const;
  const counted = printed ? undefined : await openCounted(source, lines, options, check);
  // One flag may name a printed array or a table's column.
  const column = printed && options.column === options.variable ? undefined : options.column;
  const table = counted ?? (await openTable(source, lines, { ...options, column }, check, form));
  const { scale, notes = [] } = printed ?? {};
  return { ...(scale ? mapValues(table, (value) => value * scale) : table), notes: [...notes, ...table.notes] };
}
