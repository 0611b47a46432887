import { fileError, quoted } from './byte-source.js';
import type { Matrix, Values } from './matrix.js';

// Times, row numbers and other axes, which people save beside their samples.

/** Enough values to tell an axis from noise. */
const TESTED_VALUES = 64;

/** Whether values step evenly, or keep one direction for longer than noise would. */
export function isAxis(values: ArrayLike<number>): boolean {
  const steps = values.length - 1;
  if (steps < 3) return false;
  const mean = (values[steps] - values[0]) / steps;
  if (mean === 0 || !Number.isFinite(mean)) return false;
  let moving = 0;
  let isEven = true;
  for (let i = 0; i < steps; i++) {
    const step = (values[i + 1] - values[i]) / mean;
    if (!(step >= 0)) return false;
    if (step > 0) moving++;
    isEven &&= Math.abs(step - 1) < 1e-3;
  }
  return isEven || moving >= 11;
}

/** Keeps `count` of the rows, or of the columns. */
function keepLines(matrix: Matrix, way: 'rows' | 'columns', keeps: (line: number) => boolean, count: number): Matrix {
  const parts = matrix.complex ? 2 : 1;
  const inner = matrix.columnMajor ? matrix.rows : matrix.columns;
  const isInner = (way === 'rows') === matrix.columnMajor;
  async function* values(): AsyncGenerator<Values> {
    let entry = 0;
    for await (const chunk of matrix.values()) {
      const kept = new Float64Array(chunk.length);
      let length = 0;
      for (let at = 0; at < chunk.length; at += parts, entry++) {
        if (!keeps(isInner ? entry % inner : Math.floor(entry / inner))) continue;
        for (let part = 0; part < parts; part++) kept[length++] = chunk[at + part];
      }
      yield kept.subarray(0, length);
    }
  }
  return { ...matrix, [way]: count, values };
}

/** Columns of an array with no names, by their numbers from 1. */
export function pickColumns(matrix: Matrix, name: string, column: string): Matrix {
  const wanted = column.split(',').map((text) => (/^\s*\d+\s*$/.test(text) ? Number(text) - 1 : -1));
  if (wanted.some((index, i) => index >= matrix.columns || index <= (wanted[i - 1] ?? -1))) {
    const remedy = `give --column numbers from 1 to ${matrix.columns} in ascending order, or pick an array with --variable`;
    throw fileError(name, `it has no column ${quoted(column)}: ${remedy}`);
  }
  return keepLines(matrix, 'columns', (line) => wanted.includes(line), wanted.length);
}

/** The starts of the first two rows and of the first two columns. */
async function edgesOf(matrix: Matrix): Promise<Record<'rows' | 'columns', number[][]>> {
  const parts = matrix.complex ? 2 : 1;
  const inner = matrix.columnMajor ? matrix.rows : matrix.columns;
  const [along, across]: number[][][] = [0, 1].map(() => [[], []]);
  let entry = 0;
  for await (const chunk of matrix.values()) {
    for (let at = 0; at < chunk.length && entry < TESTED_VALUES * inner; at += parts, entry++) {
      const [line, place] = [Math.floor(entry / inner), entry % inner];
      if (line < 2 && place < TESTED_VALUES) along[line].push(chunk[at]);
      if (place < 2) across[place].push(chunk[at]);
    }
    if (entry >= TESTED_VALUES * inner) break;
  }
  return matrix.columnMajor ? { columns: along, rows: across } : { rows: along, columns: across };
}

/** Drops a first row or column that is an axis, unless the frames need it to be whole. */
export async function withoutAxes(matrix: Matrix, width?: number): Promise<Matrix> {
  if (matrix.rows < 2 || matrix.columns < 2) return matrix;
  const edges = await edgesOf(matrix);
  for (const way of ['columns', 'rows'] as const) {
    const [first, second] = edges[way];
    const isNeeded = matrix[way] === width && matrix.rows !== matrix.columns;
    if (isNeeded || !isAxis(first) || isAxis(second)) continue;
    const note = `skipped the first ${way.slice(0, -1)}, which holds times or indices`;
    return { ...keepLines(matrix, way, (line) => line > 0, matrix[way] - 1), notes: [...matrix.notes, note] };
  }
  return matrix;
}
