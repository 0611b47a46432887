import { say } from '../options/errors.js';
import { fileError, quoted } from './byte-source.js';
import { keepLines, type Matrix } from './matrix.js';

// The part of a file that the user asked for.

export interface PartOptions {
  /** Values to pass over at the start. A complex one counts once. */
  skip?: number;
  /** Frames to read, or the readings of a trace. */
  count?: number;
}

export const isPart = ({ skip, count }: PartOptions): boolean => Boolean(skip) || count !== undefined;

/** Columns of an array with no names, by their numbers from 1. */
export function pickColumns(matrix: Matrix, name: string, column: string, setting = 'column'): Matrix {
  const wanted = column.split(',').map((text) => (/^\s*\d+\s*$/.test(text) ? Number(text) - 1 : -1));
  if (wanted.some((index, i) => index >= matrix.columns || index <= (wanted[i - 1] ?? -1))) {
    const remedy = say`give {${setting}} numbers from 1 to ${matrix.columns} in ascending order, or pick an array with {variable}`;
    throw fileError(name, say`it has no column ${quoted(column)}: ${remedy}`);
  }
  return keepLines(matrix, 'columns', (line) => wanted.includes(line), wanted.length);
}

/**
 * @param width The entries in a frame.
 * @param parts 2 where a real table holds complex entries.
 */
export function partOf(
  matrix: Matrix,
  name: string,
  { skip = 0, count }: PartOptions,
  width: number,
  parts: number,
): Matrix {
  const { rows, columns } = matrix;
  const way = columns === 1 || (rows > 1 && [parts, parts * width].includes(columns)) ? 'rows' : 'columns';
  const perLine = (way === 'rows' ? columns : rows) / parts;
  const first = skip / perLine;
  if (!Number.isInteger(first))
    throw fileError(name, say`its ${way} hold ${perLine} values each: give {skip} a multiple of that`);
  const length = count === undefined ? matrix[way] - first : (count * width) / perLine;
  if (!Number.isInteger(length))
    throw fileError(name, `it has ${rows} rows of ${columns} values, which are no frames of ${width}: check the code`);
  if (length <= 0 || first + length > matrix[way]) {
    const wanted = skip + (count ?? 1) * width;
    throw fileError(
      name,
      say`it has ${matrix[way] * perLine} values, and ${wanted} are asked for: lower {skip} or {count}`,
    );
  }
  return (
    matrix.slice?.(first, length) ?? keepLines(matrix, way, (line) => line >= first && line < first + length, length)
  );
}
