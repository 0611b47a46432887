import { say, type Note } from '../options/errors.js';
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
  columnSetting?: string;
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
  /power|pwr|noise|rssi|level|llr|gain|varian|sigma|amplitude|value|signal|soft|(dbm?|[mu]w)\b|^(re|im|real|imag)\b|^(.*[_ .]|y|h|rx)?(re|real|im|imag|q)$|^((y|h|rx)\d*|var|n0)$/i;

export const isKnownName = (name: string): boolean =>
  [AXIS_NAME, COUNTER_NAME, DATA_NAME].some((known) => known.test(name));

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

/** Whether each value is about as far from the last as from the mean, as noise is. */
function isRough(values: number[]): boolean {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const total = (distance: (value: number, i: number) => number): number =>
    values.reduce((sum, value, i) => sum + Math.abs(distance(value, i)), 0);
  return total((value, i) => value - (values[i - 1] ?? value)) > 0.7 * total((value) => value - mean);
}

/** A line's values as far as they go one way, turned so that they rise. A counter may start again with each frame. */
function firstRun({ values }: Line): number[] {
  const restart = values.indexOf(values[0], 1);
  if (restart >= 2 * ENOUGH_VALUES && isClock(values.slice(0, restart))) return values.slice(0, restart);
  return stepOf(values) < 0 ? values.toReversed() : values;
}

/** What a line's values say of it. */
const LOOKS = {
  data: 0,
  /** It goes one way. It is left out if the sizes need that. */
  rising: 1,
  /** The same, and it steps evenly. */
  even: 2,
  /** It steps evenly and is unlike the rest. It is left out if the sizes allow that. */
  clock: 3,
};

function lookOf(line: Line, others: Line[], way: Way, { isSmooth }: Expectation): number {
  const { name = '' } = line;
  const values = firstRun(line);
  if (AXIS_NAME.test(name)) return LOOKS.clock;
  if (DATA_NAME.test(name) || !rises(values)) return LOOKS.data;
  if (others.some((other) => haveSameSizes(line.values, other.values) && !isClock(other.values))) return LOOKS.data;
  const isEven = stepsEvenly(values);
  // Ramps side by side are data, unless the sizes say otherwise.
  const ramps = others.map(firstRun).filter(stepsEvenly);
  const hasLikes =
    ramps.some((ramp) => Math.abs(stepOf(ramp) / stepOf(values) - 1) < 0.01) ||
    (others.length > 1 && ramps.length === others.length);
  const isOnlyClock = isClock(values) && !ramps.some(isClock);
  if (isEven && hasLikes && !name && !isOnlyClock) return LOOKS.even;
  // Seconds since 1970 are far beyond any data.
  const isEpoch =
    values[0] > 1e6 && others.some((other) => largest(other.values) > 0 && values[0] > 1e4 * largest(other.values));
  if (isClock(values) || isEpoch) return LOOKS.clock;
  const isAlone = others.length === 1;
  // A name that is not an axis's may well be that of a slowly rising power.
  if (isSmooth && name && isAlone && !DATA_NAME.test(others[0].name ?? '')) return LOOKS.data;
  const isFar =
    !isSmooth && others.every((other) => isRough(other.values) && largest(values) > 4 * largest(other.values));
  if (isEven) return isFar || (way === 'columns' && isAlone && isRough(others[0].values)) ? LOOKS.clock : LOOKS.even;
  const startsAtZero = line.values[0] === 0;
  const mayBeTimes = !isSmooth || name || startsAtZero || values.every(Number.isInteger) || !isAlone;
  return mayBeTimes && (startsAtZero || values.length >= (name ? 3 : ENOUGH_VALUES)) ? LOOKS.rising : LOOKS.data;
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
): Promise<{ axes: Line[]; notes: Note[] }> {
  const setting = expectation.columnSetting ?? 'column';
  const word = way.slice(0, -1);
  const othersOf = (line: Line): Line[] => lines.filter((other) => other !== line);
  const suspects = lines
    .map((line) => ({ line, look: lookOf(line, othersOf(line), way, expectation) }))
    // Among many short lines, some rise by chance.
    .filter(
      ({ line, look }) =>
        look !== LOOKS.data && (line.values.length >= ENOUGH_VALUES || line === lines[0] || look === LOOKS.clock),
    )
    .sort((a, b) => b.look - a.look)
    .slice(0, lines.length - 1);
  const skipped = (line: Line): string => `skipped ${word} ${titleOf(line)}, which holds times or indices`;

  let spare = 0;
  while (suspects.length > 0 && spare <= suspects.length && !(await fitsWithout(spare))) spare++;
  // The reader will refuse it, and its message is clearer without the clocks.
  if (spare > suspects.length) spare = suspects.filter(({ look }) => look === LOOKS.clock).length;
  const axes = suspects.slice(0, spare).map(({ line }) => line);
  const notes = axes.map(skipped);

  // From here on the sizes fit with the line and without it.
  const { line = lines[0], look = LOOKS.data } = suspects.at(spare) ?? {};
  const isPair = way === 'columns' && lines.length === 2 && spare === 0;
  const isInDoubt =
    isPair &&
    !DATA_NAME.test(line.name ?? '') &&
    rises(firstRun(line)) &&
    (line.values[0] === 0 || isRough(othersOf(line)[0].values));
  const isOpen = (look !== LOOKS.data || isInDoubt) && line.values.length >= ENOUGH_VALUES;
  if (!isOpen || !(await fitsWithout(spare + 1))) return { axes, notes };
  if (look === LOOKS.clock)
    return { axes: [...axes, line], notes: [...notes, say`${skipped(line)}; {${setting} all} keeps it`] };
  if (isInDoubt && (await fitsWithout(0)))
    throw fileError(
      file,
      say`its column ${titleOf(line)} goes one way, and may be times or data: give {${setting} ${othersOf(line)[0].index + 1}} to leave it out, or {${setting} all}`,
    );
  if (look === LOOKS.even) notes.push(`read ${word} ${titleOf(line)} as data, although it steps evenly`);
  return { axes, notes };
}

/** The starts of the first two rows or columns, and of the last. */
async function edgesOf(matrix: Matrix, way: Way): Promise<Line[]> {
  const parts = matrix.complex ? 2 : 1;
  const inner = matrix.columnMajor ? matrix.rows : matrix.columns;
  const isInner = (way === 'rows') === matrix.columnMajor;
  const indices = new Set([0, 1, ...(isInner ? [inner - 1] : [])]);
  const lines = [...indices].map((index): Line => ({
    index,
    name: way === 'rows' ? matrix.rowNames?.[index] : undefined,
    values: [],
  }));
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
