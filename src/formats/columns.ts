// Which columns and rows hold a file's data, whether it is text or an array.

import { InputError, say } from '../options/errors.js';
import { distinct } from '../options/values.js';
import { axesAmong, type Line, stepsEvenly, titleOf } from './axes.js';
import { quoted } from './byte-source.js';
import {
  dropLines,
  keepLines,
  type Matrix,
  partsOfEntry,
  type Reading,
  type Shape,
  type Way,
  waysOf,
} from './matrix.js';

export interface Columns {
  /** The only columns to read, in this order. Otherwise all are read that are not skipped. */
  chosen?: number[];
  skipped: number[];
  /** Whether the columns are a real and an imaginary part. */
  arePair?: boolean;
}

const IN_PHASE = /^(.*[_ .]|y|h|rx)?(i|re|real)( ?[([].*)?$|^(re|real)[_ .]/i;
export const QUADRATURE = /^(.*[_ .]|y|h|rx)?(q|im|imag|imaginary)( ?[([].*)?$|^(im|imag)[_ .]/i;
const PHASE = /^(.*[_ .])?(phase|angle|arg)(?![a-z])/i;
const [TESTED_VALUES, TESTED_ENTRIES] = [1024, 2 ** 20];

const listed = (lines: Line[]): string => lines.slice(0, 12).map(titleOf).join(', ');

/** The columns that the user named, or gave by their numbers from 1. */
function askedColumns(lines: Line[], count: number, { column = '', picker = 'column' }: Reading): Line[] {
  const cells = lines.some(({ name }) => name === column) ? [column] : column.split(',').map((cell) => cell.trim());
  return cells.map((wanted) => {
    const exact = lines.filter(({ name }) => name === wanted);
    const found = exact.length > 0 ? exact : lines.filter(({ name }) => name?.toLowerCase() === wanted.toLowerCase());
    const index = /^\d+$/.test(wanted) ? Number(wanted) - 1 : -1;
    if (found.length === 1) return found[0];
    if (found.length === 0 && index >= 0 && index < count) return { name: lines[index]?.name, index, values: [] };
    const names = listed(lines.filter(({ name }) => name));
    const cause = `it has ${found.length > 0 ? 'more than one' : 'no'} column ${quoted(wanted)}`;
    throw new InputError(say`${cause}: give {${picker}} ${names && `one of ${names}, or `}a number from 1 to ${count}`);
  });
}

/** The columns asked for, or else all that hold neither text nor an axis. */
export function chooseColumns(lines: Line[], shape: Shape, reading: Reading): Columns {
  const { column, content, width = 0, picker = 'column', notes } = reading;
  const partsAmong = (some: Line[]): Line[][] =>
    [IN_PHASE, QUADRATURE].map((part) =>
      some.filter(({ name = '' }) => content === 'reals' && !shape.complex && part.test(name)),
    );
  const only = (chosen: Line[], arePair = false): Columns => ({
    chosen: chosen.map(({ index }) => index),
    skipped: [],
    arePair,
  });
  if (column !== undefined && column !== 'all') {
    const asked = askedColumns(lines, shape.columns, reading);
    const parts = partsAmong(asked);
    return asked.length === 2 && parts.every(({ length }) => length === 1) ? only(parts.flat(), true) : only(asked);
  }

  // pandas gives no name to its column of row labels.
  const labels = lines.filter(({ index, name, holds }) => holds === 'text' || (index === 0 && name === ''));
  if (labels.length === lines.length) return { skipped: [] };
  for (const line of labels.slice(0, 12))
    notes.push(
      line.name === '' ? 'skipped the unnamed first column' : `skipped column ${titleOf(line)}, which holds text`,
    );
  const numbers = lines.filter((line) => !labels.includes(line));
  if (column === 'all' || content === 'indices') return { skipped: labels.map(({ index }) => index) };
  const axes = axesAmong(numbers, 'columns', { ...shape, columns: shape.columns - labels.length }, reading);
  const rest = numbers.filter((line) => !axes.includes(line));
  const isBareCount = rest.length === 1 && !rest[0].name && stepsEvenly(rest[0].values) && labels.at(-1)?.index === 1;
  if (rest.length === 0 || isBareCount) {
    const cause = `of its columns (${listed(lines)}), only times or indices are numbers`;
    throw new InputError(say`${cause}: correct the data's, or pick one with {${picker}}`);
  }

  const parts = partsAmong(rest);
  if (parts.every(({ length }) => length === 1)) {
    notes.push(`read the columns ${listed(parts.flat())} as I and Q`);
    return only(parts.flat(), true);
  }
  const isOnePart =
    rest.length === 1 && parts.flat().length === 1 && !/(\b|_)(i[_ .]q|re(al)?[_ .]im)/i.test(rest[0].name!);
  if (isOnePart && reading.complex === 'expected' && !reading.isSmooth)
    throw new InputError(`its column ${listed(rest)} is only one of I and Q: save both`);
  if (rest.length > 1 && rest.length <= 8 && rest.length !== width && rest[0].name !== undefined) {
    const pick = say`pick among ${listed(rest)} with {${picker}}`;
    if (parts.every(({ length }) => length > 1) && rest.length !== 2 * width)
      throw new InputError(say`it has several pairs of I and Q: ${pick}`);
    if (rest.some(({ name = '' }) => PHASE.test(name)))
      throw new InputError(say`its columns hold a phase, not I and Q: save real and imaginary parts, or ${pick}`);
    notes.push(say`read the columns ${listed(rest)}; {${picker}} picks among them`);
  }
  return { skipped: [...labels, ...axes].map(({ index }) => index) };
}

/** The starts of the first two rows or columns, and of the last where that is near the file's start. */
async function edgesOf(matrix: Matrix, way: Way): Promise<Line[]> {
  const [, inner] = waysOf(matrix);
  const [parts, length] = [partsOfEntry(matrix), matrix[inner]];
  const indices = distinct(way === inner ? [0, 1, length - 1] : [0, 1]);
  const lines = indices.map((index): Line => ({
    index,
    name: way === 'rows' ? matrix.rowNames?.[index] : undefined,
    values: [],
  }));
  const tested = Math.min(TESTED_VALUES, way === inner ? Math.max(8, Math.floor(TESTED_ENTRIES / length)) : length);
  const [lineStep, valueStep] = way === inner ? [1, length] : [length, 1];
  let seen = 0;
  for await (const chunk of matrix.values()) {
    for (const { index, values } of lines) {
      while (values.length < tested) {
        const at = parts * (index * lineStep + values.length * valueStep) - seen;
        if (at >= chunk.length) break;
        // An axis is real.
        values.push(parts === 2 && chunk[at + 1] !== 0 ? NaN : chunk[at]);
      }
    }
    if (lines.every(({ values }) => values.length === tested)) break;
    seen += chunk.length;
  }
  return lines;
}

const mayHaveAxes = ({ rows, columns }: Shape, { column, content }: Reading): boolean =>
  rows > 1 && columns > 1 && column === undefined && content !== 'indices';

/** An array with only the columns that hold its data. */
export async function dataColumns(matrix: Matrix, reading: Reading): Promise<Matrix> {
  const edges = mayHaveAxes(matrix, reading) ? await edgesOf(matrix, 'columns') : [];
  const { chosen, skipped } = chooseColumns(edges, matrix, reading);
  if (chosen?.some((index, i) => index <= chosen[i - 1]))
    throw new InputError(say`an array's columns are read in ascending order: give {${reading.picker ?? 'column'}} so`);
  return chosen
    ? keepLines(
        matrix,
        'columns',
        chosen.map((index) => [index, index + 1]),
      )
    : dropLines(matrix, 'columns', skipped);
}

/** The same for its rows. Under a header, every row is data. */
export async function dataRows(matrix: Matrix, reading: Reading): Promise<Matrix> {
  if (!mayHaveAxes(matrix, reading) || matrix.names) return matrix;
  const axes = axesAmong(await edgesOf(matrix, 'rows'), 'rows', matrix, reading).map(({ index }) => index);
  return dropLines(matrix, 'rows', axes);
}
