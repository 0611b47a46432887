// Times, row numbers and other axes, which people save beside their data. This file alone decides that a row or column
// is one, by the rules in docs/files.md: its name says so, or the sizes do, or it steps evenly.

import { InputError, say } from '../options/errors.js';
import { quoted } from './byte-source.js';
import type { Reading, Shape, Way } from './matrix.js';

/** A row or column of a table. */
export interface Line {
  index: number;
  name?: string;
  /** Its first values. */
  values: number[];
  /** What the cells of a text table show it to hold. */
  holds?: 'text' | 'times';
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
/** Axes stand at the edges of a wide table. */
const EDGE_LINES = 32;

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

/** Whether these are 0, 1, 2… or 1, 2, 3…, as the numbers of rows and columns are. */
export const countsUp = (values: number[]): boolean =>
  (values[0] === 0 || values[0] === 1) && values.every((value, i) => value === values[0] + i);

/** Whether one line is another but for its signs, as noiseless frames under one envelope are. */
export const haveSameSizes = (one: number[], other: number[]): boolean =>
  one.every((value, i) => Math.abs(Math.abs(other[i]) - Math.abs(value)) <= 1e-3 * Math.abs(value));

/** Even steps from 0 or from one step, or whole steps of 1. A ramp of data starts anywhere. */
function isClock(values: number[]): boolean {
  const [start, step] = [values[0], stepOf(values)];
  if (!stepsEvenly(values)) return values.length === 2 && countsUp(values);
  return start === 0 || Math.abs(start / step - 1) < 0.01 || (step === 1 && values.every(Number.isInteger));
}

/** Whether each value is about as far from the last as from the mean, as noise is. */
function isRough(values: number[]): boolean {
  const total = (of: (value: number, i: number) => number): number => values.reduce((sum, x, i) => sum + of(x, i), 0);
  const mean = total((value) => value) / values.length;
  return total((x, i) => Math.abs(x - (values[i - 1] ?? x))) > 0.7 * total((x) => Math.abs(x - mean));
}

/** A line's values, turned so that they rise. A counter may start again with each frame. */
function firstRun({ values }: Line): number[] {
  const restart = values.indexOf(values[0], 1);
  if (restart >= 2 * ENOUGH_VALUES && isClock(values.slice(0, restart))) return values.slice(0, restart);
  return stepOf(values) < 0 ? values.toReversed() : values;
}

/** A named counter may also stand still within a frame. */
function isCounter({ name = '', values }: Line): boolean {
  const counts = (value: number, i: number): boolean =>
    Number.isInteger(value) && value >= 0 && (!(value < values[i - 1]) || value <= values[0]);
  return COUNTER_NAME.test(name) && (rises(values) || values.every(counts));
}

/**
 * What a line's values say of it. A `clock` is left out if the sizes allow that, and one that is `rising` only if they
 * need it. One that is `unclear` never is, though it goes one way too.
 */
function lookOf(line: Line, others: Line[], way: Way, { isSmooth }: Reading): 'clock' | 'rising' | 'unclear' | 'data' {
  const { name = '' } = line;
  const values = firstRun(line);
  if (DATA_NAME.test(name) || !rises(values)) return 'data';
  if (others.some((other) => haveSameSizes(line.values, other.values) && !isClock(other.values))) return 'data';
  const isAbove = (times: number, { values: other }: Line): boolean => largest(values) > times * largest(other);
  // Seconds since 1970 are far beyond any data.
  const isEpoch = values[0] > 1e6 && others.some((other) => largest(other.values) > 0 && isAbove(1e4, other));
  // Clocks side by side, with nothing else, may as well be data.
  if (isClock(values) || isEpoch) return !name && others.every((other) => isClock(other.values)) ? 'rising' : 'clock';
  const isAlone = others.length === 1;
  // A name that is not an axis's may well be that of a slowly rising power.
  if (isSmooth && name && isAlone && !DATA_NAME.test(others[0].name ?? '')) return 'unclear';
  const standsOut = (other: Line): boolean =>
    isRough(other.values) && ((way === 'columns' && isAlone) || (!isSmooth && isAbove(4, other)));
  if (stepsEvenly(values)) return others.every(standsOut) ? 'clock' : 'rising';
  if (line.values[0] === 0) return 'rising';
  const mayBeTimes = !isSmooth || name || values.every(Number.isInteger) || !isAlone;
  return mayBeTimes && values.length >= (name ? 3 : ENOUGH_VALUES) ? 'rising' : 'unclear';
}

export const titleOf = ({ name, index }: Line): string => (name ? quoted(name) : String(index + 1));

/**
 * The lines that are axes, which may be all.
 * @param shape That of the table that they make.
 */
export function axesAmong(all: Line[], way: Way, shape: Shape, reading: Reading): Line[] {
  const { fits = () => true, picker = 'column', notes } = reading;
  const edges = all.filter((_, i) => i < EDGE_LINES || i >= all.length - EDGE_LINES);
  const named = edges.filter(({ name = '', holds }) => holds === 'times' || AXIS_NAME.test(name));
  const axes = [...named, ...edges.filter((line) => !named.includes(line) && isCounter(line))];
  // A name that may be the data's is so if nothing else is.
  if (axes.length === all.length && axes.length > named.length) axes.pop();

  const lines = edges.filter((line) => !axes.includes(line));
  const othersOf = (line: Line): Line[] => lines.filter((other) => other !== line);
  const looks = lines.map((line) => lookOf(line, othersOf(line), way, reading));
  const looking = (look: (typeof looks)[0]): Line[] => lines.filter((_, i) => looks[i] === look);
  const isLong = (line: Line): boolean => line.values.length >= ENOUGH_VALUES;
  // Among many short lines, some rise by chance.
  const [clocks, rising] = [looking('clock'), looking('rising').filter((line) => isLong(line) || line === lines[0])];
  const suspects = [...clocks, ...rising].slice(0, lines.length - 1);
  const fitsWithout = (count: number): boolean => fits({ ...shape, [way]: shape[way] - axes.length - count });
  const needed = [...suspects.keys(), suspects.length].find(fitsWithout);
  // A table that cannot fit will be refused, and the message is clearer without its clocks.
  const spare = suspects.slice(0, needed ?? clocks.filter(isLong).length);

  const next = suspects.at(spare.length) ?? (spare.length === 0 ? looking('unclear').at(0) : undefined);
  const isTelling = next && next.values.length >= (way === 'columns' && clocks.includes(next) ? 4 : ENOUGH_VALUES);
  const fitsEitherWay = isTelling && needed !== undefined && fitsWithout(needed + 1);
  const skipped = (line: Line): string => `skipped ${way.slice(0, -1)} ${titleOf(line)}, which holds times or indices`;
  axes.push(...spare);
  notes.push(...axes.map(skipped));
  if (!fitsEitherWay) return axes;
  if (clocks.includes(next)) {
    notes.push(say`${skipped(next)}; {${picker} all} keeps it`);
    return [...axes, next];
  }
  const [other] = othersOf(next);
  if (way === 'columns' && lines.length === 2 && (next.values[0] === 0 || isRough(other.values))) {
    const cause = `its column ${titleOf(next)} goes one way, and may be times or data`;
    throw new InputError(say`${cause}: give {${picker} ${other.index + 1}} to leave it out, or {${picker} all}`);
  }
  if (stepsEvenly(next.values))
    notes.push(`read ${way.slice(0, -1)} ${titleOf(next)} as data, although it steps evenly`);
  return axes;
}
