import { fileError, quoted, type ByteSource } from './byte-source.js';
import { linesOf } from './lines.js';
import type { Matrix, ValueCheck } from './matrix.js';
import { commentStart, contentOf, lastBreak, parseCell, parseComplexCell, splitCells } from './text-cells.js';
import { findColumns, type Columns } from './text-columns.js';
import { countsUp, sniffDialect, type Dialect, type TextOptions } from './text-dialect.js';

const BIT_RUN = /^[01]{2,}$/;
const RUN_WITH_ERASURES = /^[01?]+$/;

type Layout = Omit<Dialect, 'firstRows'> & Columns & Pick<TextOptions, 'content' | 'erasures'>;

/** Turns cells into values, and says what is wrong with one that it cannot. */
class CellReader {
  values: number[] = [];
  private hasPoints = false;
  private hasCommas = false;

  constructor(
    private readonly layout: Layout,
    private readonly check?: ValueCheck,
  ) {}

  read(cell: string): string | undefined {
    const { values, check } = this;
    const { content, complex, erasures } = this.layout;
    if (cell === '')
      return `the cell is empty: fill it in, with ${erasures ? '? for an erased value' : '0 for a missing sample'}`;
    if (content === 'bits' ? (erasures ? RUN_WITH_ERASURES : BIT_RUN).test(cell) : erasures && cell === '?') {
      for (let i = 0; i < cell.length; i++) values.push(cell[i] === '?' ? NaN : Number(cell[i]));
      return undefined;
    }
    const parts = complex ? parseComplexCell(cell) : undefined;
    const value = parts ? parts[0] : parseCell(cell);
    if (value === undefined)
      return `${quoted(cell)} is not a ${!complex && parseComplexCell(cell) ? 'real ' : ''}number: correct it`;
    this.hasPoints ||= cell.includes('.');
    this.hasCommas ||= cell.includes(',');
    if (this.hasPoints && this.hasCommas)
      return `${quoted(cell)} has another decimal mark than earlier numbers: use one, and no thousands marks`;
    values.push(value);
    if (complex) values.push(parts?.[1] ?? 0);
    return check?.(value) ?? (parts && check?.(parts[1]));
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
    if (problem) throw fileError(source.name, `line ${line}, column ${column + 1}: ${problem}`);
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
        throw fileError(source.name, `line ${line} is too long to pick columns from: drop --column`);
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

/** Reads a table once through, to check it and to learn its shape. A list of indices may wrap over uneven lines. */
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
    if (!isUneven || layout.content === 'indices') return;
    throw fileError(
      source.name,
      `line ${line} has ${width} values, and line ${firstRow} has ${columns}: a cell is empty or extra, or the row is cut off`,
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
  if (width === undefined) return rest.every((cells) => cells[0] !== '0' && !/^\d+$/.test(cells[0]));
  return first.length !== width && rows % width === 1;
}

export async function openText(source: ByteSource, options: TextOptions, check: ValueCheck): Promise<Matrix> {
  const dialect = await sniffDialect(source, options);
  const { firstRows, ...rest } = dialect;
  const layout: Layout = {
    ...rest,
    ...findColumns(dialect, source.name, options),
    content: options.content,
    erasures: options.erasures,
  };
  const shape = await measure(source, layout, check);
  if (!dialect.names && shape.columns === firstRows[0].length && hasNumberHeader(dialect, shape.rows, options)) {
    layout.firstLine++;
    layout.skippedLines++;
    shape.rows--;
  }
  const { skippedLines, arePair } = layout;
  const notes = skippedLines > 0 ? [`skipped ${skippedLines} title or header line${skippedLines > 1 ? 's' : ''}`] : [];
  return {
    rows: shape.rows,
    columns: arePair ? 1 : shape.columns,
    columnMajor: false,
    complex: layout.complex || arePair,
    values: () => readRows(source, layout),
    notes: [...notes, ...layout.notes],
  };
}
