import { fileError, quoted, type ByteSource } from './byte-source.js';
import { linesOf } from './lines.js';
import type { Matrix, ValueCheck } from './matrix.js';
import { contentOf, parseCell, sniffDialect, splitCells, type Dialect, type TextOptions } from './text-dialect.js';

/** Yields the values of some lines at a time, and tells `onRow` each row's line number and width. */
async function* readRows(
  source: ByteSource,
  dialect: Dialect,
  check?: ValueCheck,
  onRow?: (line: number, width: number) => void,
): AsyncGenerator<Float64Array> {
  let line = 0;
  let hasPoints = false;
  let hasCommas = false;
  for await (const lines of linesOf(source)) {
    const values: number[] = [];
    for (const text of lines) {
      const content = line++ < dialect.firstLine ? '' : contentOf(text);
      if (!content) continue;
      const cells = splitCells(content, dialect.delimiter);
      for (let i = dialect.hasRowLabels ? 1 : 0; i < cells.length; i++) {
        const cell = cells[i];
        const value = parseCell(cell);
        hasPoints ||= cell.includes('.');
        hasCommas ||= cell.includes(',');
        let problem;
        if (cell === '') problem = 'the cell is empty: fill it in, with 0 for a missing sample';
        else if (value === undefined)
          problem = `${quoted(cell)} is not a ${/\d[ij]\)?$/.test(cell) ? 'real ' : ''}number: correct it`;
        else if (hasPoints && hasCommas)
          problem = `${quoted(cell)} has another decimal mark than earlier numbers: use one, and no thousands marks`;
        else problem = check?.(value);
        if (problem) throw fileError(source.name, `line ${line}, column ${i + 1}: ${problem}`);
        values.push(value!);
      }
      onRow?.(line, cells.length - (dialect.hasRowLabels ? 1 : 0));
    }
    yield Float64Array.from(values);
  }
}

/** Reads a table once through, to check it and to learn its shape. A list of indices may wrap over uneven lines. */
export async function openText(source: ByteSource, options: TextOptions, check: ValueCheck): Promise<Matrix> {
  const dialect = await sniffDialect(source, options);
  let [rows, columns, firstRow, count, isUneven] = [0, 0, 0, 0, false];
  const onRow = (line: number, width: number): void => {
    if (rows++ === 0) [columns, firstRow] = [width, line];
    isUneven ||= width !== columns;
    if (!isUneven || options.content === 'indices') return;
    throw fileError(
      source.name,
      `line ${line} has ${width} values, and line ${firstRow} has ${columns}: a cell is empty or extra, or the row is cut off`,
    );
  };
  for await (const values of readRows(source, dialect, check, onRow)) count += values.length;
  const notes = [];
  if (dialect.skippedLines > 0)
    notes.push(`skipped ${dialect.skippedLines} title or header line${dialect.skippedLines > 1 ? 's' : ''}`);
  if (dialect.hasRowLabels) notes.push('skipped the unnamed first column');
  return {
    ...(isUneven ? { rows: count, columns: 1 } : { rows, columns }),
    columnMajor: false,
    values: () => readRows(source, dialect),
    notes,
  };
}
