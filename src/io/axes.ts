import { fileError, quoted } from './byte-source.js';
import { keepLines, type Matrix, type Shape, type Way } from './matrix.js';

// Times, row numbers and other axes, which people save beside their data. This file alone decides to leave out a row
// or column of numbers, by the rules in docs/files.md: its name says so, or the sizes do, or it steps evenly.

/** What a reader can use. */
export interface Expectation {
  /** Whether a table of this shape is a whole input. */
  fits?(shape: Shape): boolean;
  /** Whether the data may itself rise slowly, as gains and noise levels do and samples do not. */
  isSmooth?: boolean;
  /** The flag that picks columns, for messages. */
  columnFlag?: string;
}

/** A row or column at the edge of a table. */
export interface Line {
  index: number;
  name?: string;
  /** Its first values. */
  values: number[];
}

const UNIT = String.raw`([ _]?([mnuµ]?s|sec|seconds)| ?[([].*)?`;
const AXIS_NAME = new RegExp(
  String.raw`^((date)?[ _]?time|(time)?[ _]?stamp|date|elapsed|seconds?|secs?|(.*[ _])?(index|idx)|unnamed.*)s?${UNIT}$`,
  'i',
);
/** These name data as often as an axis, so the values must bear them out. */
const COUNTER_NAME = new RegExp(
  String.raw`^(t|n|#|no\.?|nr|id|time\D*|(frame|sample|symbol|slot|row)([ _]?(no|nr|num|number|id|index|idx|#))?)${UNIT}$`,
  'i',
);
const DATA_NAME =
  /power|pwr|noise|rssi|level|llr|gain|varian|sigma|amplitude|value|signal|soft|dbm?\b|^(.*[_ .]|y|h|rx)?(re|real|im|imag|q)$|^(y|h|rx|var|n0)\d*$/i;

/** Fewer values than this may rise by chance. */
const ENOUGH_VALUES = 8;
const TESTED_VALUES = 1024;
const TESTED_ENTRIES = 2 ** 20;

const stepOf = (values: ArrayLike<number>): number => (values[values.length - 1] - values[0]) / (values.length - 1);
const largest = (values: number[]): number => Math.max(...values.map(Math.abs));

export function rises(values: ArrayLike<number>): boolean {
  for (let i = 1; i < values.length; i++) if (!(values[i] >= values[i - 1])) return false;
  return stepOf(values) > 0 && stepOf(values) < Infinity;
}

/** Rounding may move a printed time by half a step. */
export function stepsEvenly(values: ArrayLike<number>): boolean {
  if (values.length < 3 || !rises(values)) return false;
  const step = stepOf(values);
  const tolerance = step * (values.length < 2 * ENOUGH_VALUES ? 0.01 : 0.5);
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i] - values[0] - i * step) > tolerance) return false;
  return true;
}

/** Even steps from 0 or from one step, or whole steps of 1. A ramp of data starts anywhere. */
function isClock(values: number[]): boolean {
  const [start, step] = [values[0], stepOf(values)];
  if (values.length > 1 && Number.isInteger(start) && values.every((value, i) => value === start + i))
    return values.length > 2 || start === 0 || start === 1;
  return stepsEvenly(values) && (start === 0 || Math.abs(start / step - 1) < 0.01);
}

/** A counter may start again with each frame, or stand still within one. */
function counts(values: number[]): boolean {
  const isWhole = values.every((value) => Number.isInteger(value) && value >= 0);
  return rises(values) || (isWhole && values.every((value, i) => !(value < values[i - 1]) || value <= values[0]));
}

/** Whether one line is another but for its signs, as noiseless frames under one envelope are. */
export const haveSameSizes = (one: number[], other: number[]): boolean =>
  one.every((value, i) => Math.abs(Math.abs(other[i]) - Math.abs(value)) <= 1e-3 * Math.abs(value));

export const titleOf = ({ name, index }: Line): string => (name ? quoted(name) : String(index + 1));

/** The lines whose names say that they are axes. These may be all. */
export function namedAxes(lines: Line[]): Line[] {
  const sure = lines.filter(({ name = '' }) => AXIS_NAME.test(name));
  const likely = lines.filter(
    (line) => !sure.includes(line) && COUNTER_NAME.test(line.name ?? '') && counts(line.values),
  );
  return [...sure, ...likely.slice(0, Math.max(0, lines.length - sure.length - 1))];
}

/** How much a line looks like an axis: 3 for a clock, 2 for even steps, 1 if it only rises, and else 0. */
function axisLikeness(line: Line, others: Line[], { isSmooth }: Expectation): number {
  const { name, values } = line;
  if (
    DATA_NAME.test(name ?? '') ||
    others.some((other) => haveSameSizes(values, other.values) && !isClock(other.values))
  )
    return 0;
  // Ramps side by side are data, unless the sizes say otherwise.
  const isAlike = (other: Line): boolean =>
    stepsEvenly(other.values) && Math.abs(stepOf(other.values) / stepOf(values) - 1) < 0.01;
  const hasLikes = others.some(isAlike) || (others.length > 1 && others.every((other) => stepsEvenly(other.values)));
  if (hasLikes && stepsEvenly(values) && !name) return 2;
  if (isClock(values)) return 3;
  if (!rises(values)) return 0;
  const rest = Math.min(...others.map((other) => largest(other.values) || Infinity));
  // Seconds since 1970, for one.
  if (values[0] > 1e4 * rest && values[0] > 1e6) return 3;
  if (isSmooth && name && !others.some((other) => DATA_NAME.test(other.name ?? ''))) return 0;
  if (stepsEvenly(values))
    return !isSmooth && others.every((other) => largest(values) > 4 * largest(other.values)) ? 3 : 2;
  const isStamp = !isSmooth || Boolean(name) || values[0] === 0 || values.every(Number.isInteger) || others.length > 1;
  return isStamp && values.length >= (name ? 3 : ENOUGH_VALUES) ? 1 : 0;
}

/**
 * The lines that are axes although no name says so, and notes on them.
 * @param fitsWithout Whether the table is a whole input with so many lines fewer.
 */
export async function unnamedAxes(
  lines: Line[],
  way: Way,
  fitsWithout: (count: number) => Promise<boolean> | boolean,
  file: string,
  expectation: Expectation,
): Promise<{ axes: Line[]; notes: string[] }> {
  const flag = expectation.columnFlag ?? '--column';
  const word = way.slice(0, -1);
  const likeness = new Map(
    lines.map((line) => [
      line,
      axisLikeness(
        line,
        lines.filter((other) => other !== line),
        expectation,
      ),
    ]),
  );
  const suspects = lines
    .filter((line) => likeness.get(line)! > 0)
    .sort((a, b) => likeness.get(b)! - likeness.get(a)!)
    .slice(0, lines.length - 1);
  const skipped = (line: Line): string => `skipped ${word} ${titleOf(line)}, which holds times or indices`;
  if (suspects.length === 0) return { axes: [], notes: [] };

  let spare = 0;
  while (spare <= suspects.length && !(await fitsWithout(spare))) spare++;
  // The reader will refuse it, and its message is clearer without the clocks.
  if (spare > suspects.length) spare = suspects.filter((line) => likeness.get(line) === 3).length;
  const axes = suspects.slice(0, spare);
  const notes = axes.map(skipped);
  // The sizes fit as they are, so only a clock may go.
  const next = suspects[spare];
  if (!next || next.values.length < ENOUGH_VALUES || !(await fitsWithout(spare + 1))) return { axes, notes };
  if (likeness.get(next) === 3)
    return { axes: [...axes, next], notes: [...notes, `${skipped(next)}; ${flag} all keeps it`] };
  if (next.values[0] === 0 && way === 'columns' && lines.length === 2)
    throw fileError(
      file,
      `its column ${titleOf(next)} rises from 0, and may be times or data: give ${flag} ${2 - next.index} to leave it out, or ${flag} all`,
    );
  if (likeness.get(next) === 2) notes.push(`read ${word} ${titleOf(next)} as data, although it steps evenly`);
  return { axes, notes };
}

/** The starts of the first two rows or columns, and of the last. */
async function edgesOf(matrix: Matrix, way: Way): Promise<Line[]> {
  const parts = matrix.complex ? 2 : 1;
  const inner = matrix.columnMajor ? matrix.rows : matrix.columns;
  const isInner = (way === 'rows') === matrix.columnMajor;
  const indices = new Set([0, 1, ...(isInner ? [inner - 1] : [])]);
  const lines = [...indices].map((index): Line => ({ index, values: [] }));
  const end = isInner
    ? inner * Math.min(TESTED_VALUES, Math.max(ENOUGH_VALUES, Math.floor(TESTED_ENTRIES / inner)))
    : inner + Math.min(inner, TESTED_VALUES);
  let entry = 0;
  for await (const chunk of matrix.values()) {
    for (let at = 0; at < chunk.length && entry < end; at += parts, entry++) {
      const index = isInner ? entry % inner : Math.floor(entry / inner);
      if (index > 1 && index < inner - 1) continue;
      const { values } = lines[Math.min(index, lines.length - 1)];
      // An axis is real.
      if (values.length < TESTED_VALUES) values.push(parts === 2 && chunk[at + 1] !== 0 ? NaN : chunk[at]);
    }
    if (entry >= end) break;
  }
  return lines;
}

/** An array without the rows or columns at its edges that are axes. */
export async function withoutAxes(
  matrix: Matrix,
  ways: Way[],
  file: string,
  expectation: Expectation,
): Promise<Matrix> {
  if (matrix.rows < 2 || matrix.columns < 2) return matrix;
  const { fits = () => true } = expectation;
  const notes = [...matrix.notes];
  for (const way of ways) {
    const fitsWithout = (count: number): boolean => fits({ ...matrix, [way]: matrix[way] - count });
    const found = await unnamedAxes(await edgesOf(matrix, way), way, fitsWithout, file, expectation);
    const left = found.axes.map(({ index }) => index);
    const isKept = (line: number): boolean => !left.includes(line);
    // Where nothing fits, the other way may yet.
    if (!fitsWithout(left.length)) continue;
    notes.push(...found.notes);
    if (left.length > 0) return { ...keepLines(matrix, way, isKept, matrix[way] - left.length), notes };
  }
  return { ...matrix, notes };
}
