import { fromBase64, toBase64 } from '@exodus/bytes/base64.js';
import { InputError, type Note, say } from '../options/errors.js';
import { refuseValue, type ValueType } from '../options/values.js';
import { range, Recent } from './tools.js';

export const TRACE_UNITS = ['linear', 'db'] as const;
export type TraceUnit = (typeof TRACE_UNITS)[number];

const MAX_TRACE_LENGTH = 2 ** 22;
const MAX_DECIBELS = 300;
const PACKED_MARK = 'float32:';

/** Measured noise powers as jobs carry them. */
export interface NoiseTrace {
  /** Stands for the levels in the keys of caches. */
  id: string;
  /** The powers over their mean. */
  levels: Float32Array;
  /** That mean, as a linear power. */
  meanPower: number;
}

export const linearPower = (value: number, unit?: TraceUnit): number => (unit === 'db' ? 10 ** (value / 10) : value);

export function checkTraceLength(length: number): void {
  if (length >= 1 && length <= MAX_TRACE_LENGTH) return;
  throw new InputError(`the trace has ${length} readings: use from 1 to ${MAX_TRACE_LENGTH}`, 'trace');
}

/** Why a reading is no noise power, or undefined if it is one. */
export function readingProblem(value: number, unit?: TraceUnit): Note | undefined {
  if (unit === 'db' && (Math.abs(value) <= MAX_DECIBELS || value === -Infinity)) return undefined;
  if (unit === 'db') return `${value} is no power from −${MAX_DECIBELS} to ${MAX_DECIBELS} dB: correct or remove it`;
  if (value < 0) return say`${value} is no linear power: if the trace is in dB or dBm, add {traceUnit db}`;
  return Number.isFinite(Math.fround(value)) ? undefined : `${value} is no noise power: correct or remove it`;
}

/** Base64 of little-endian float32. A config is compared, copied and saved often, and one string makes all three quick. */
export function packTrace(readings: ArrayLike<number>): string {
  checkTraceLength(readings.length);
  return PACKED_MARK + toBase64(new Uint8Array(Float32Array.from(readings).buffer));
}

/** A config holds the readings as the text that `packTrace` makes. A flag's text names a file, which the command reads. */
export const traceReadings: ValueType<ArrayLike<number> | string, string> = {
  wanted: 'an array of noise powers',
  read: String,
  check(given, name) {
    if (typeof given === 'string') return given;
    const isList = Array.isArray(given)
      ? given.every((reading) => typeof reading === 'number')
      : ArrayBuffer.isView(given) && typeof (given as Float32Array)[0] === 'number';
    return isList ? packTrace(given as ArrayLike<number>) : refuseValue(name, given, traceReadings.wanted);
  },
};

function unpackTrace(packed: string): Float32Array {
  try {
    if (packed.startsWith(PACKED_MARK))
      return new Float32Array(fromBase64(packed.slice(PACKED_MARK.length)).slice().buffer);
  } catch {
    // Refused below, with all else that is not a packed trace.
  }
  throw new InputError(say`{trace} is text, and not as a run saves it: give the readings as an array`);
}

/** Two 32-bit multiplicative hashes. */
function fingerprint({ buffer }: Float32Array): string {
  let [a, b] = [1, 2];
  for (const word of new Uint32Array(buffer)) {
    a = Math.imul(a ^ (a >>> 15) ^ word, 0x9e3779b1);
    b = Math.imul(b ^ (b >>> 13) ^ word, 0x85ebca6b);
  }
  return `${buffer.byteLength / 4}-${(a >>> 0).toString(36)}-${(b >>> 0).toString(36)}`;
}

function traceOfReadings(readings: Float32Array, unit?: TraceUnit): NoiseTrace {
  checkTraceLength(readings.length);
  let total = 0;
  for (let i = 0; i < readings.length; i++) {
    const problem = readingProblem(readings[i], unit);
    if (problem) throw new InputError(say`the trace's reading ${i + 1}: ${problem}`, 'trace');
    total += linearPower(readings[i], unit);
  }
  if (total === 0) throw new InputError('the trace holds no noise: give at least one power above 0', 'trace');
  const meanPower = total / readings.length;
  // Every job carries the levels, and shared memory reaches a worker without a copy.
  const levels = new Float32Array(new (globalThis.SharedArrayBuffer ?? ArrayBuffer)(readings.byteLength));
  for (let i = 0; i < levels.length; i++) levels[i] = linearPower(readings[i], unit) / meanPower;
  return { id: fingerprint(levels), levels, meanPower };
}

let latest: { packed: string; unit?: TraceUnit; trace: NoiseTrace } | undefined;

/** Checks a packed trace and scales it. Every point of a run asks for the same one. */
export function noiseTrace(packed: string, unit?: TraceUnit): NoiseTrace {
  if (latest?.packed !== packed || latest.unit !== unit)
    latest = { packed, unit, trace: traceOfReadings(unpackTrace(packed), unit) };
  return latest.trace;
}

/** A trace's readings are put in bins of 0.07 dB, from 260 dB below its mean. */
const BINS_PER_UNIT = 64;
const LEAST_LOG_LEVEL = -60;

const recentBins = new Recent<{ bins: [meanLevel: number, readings: number][]; binOfReading: Uint16Array }>();

export const binned = ({ id, levels }: NoiseTrace): ReturnType<typeof recentBins.get> =>
  recentBins.get(id, () => {
    const [bins, binOfPlace]: [[number, number][], number[]] = [[], []];
    const binOfReading = new Uint16Array(levels.length).map((_, i) => {
      const place = Math.max(0, Math.round((Math.log(levels[i]) - LEAST_LOG_LEVEL) * BINS_PER_UNIT));
      const bin = bins[(binOfPlace[place] ??= bins.push([0, 0]) - 1)];
      bin[0] += (levels[i] - bin[0]) / ++bin[1];
      return binOfPlace[place];
    });
    return { bins, binOfReading };
  });

/** The frames that stand for all of a trace's start at least at so many places, and at so many within a frame's length. */
const STARTS = { least: 2 ** 15, perFrame: 16 };

/** Given a value for each bin, its sums over frames that start at evenly spaced places. The trace goes round. */
export function sumsAlong(trace: NoiseTrace, hold: number, symbols: number, values: number[]): number[] {
  const { binOfReading } = binned(trace);
  const { length } = binOfReading;
  const sums = new Float64Array(length + 1);
  for (let i = 0; i < length; i++) sums[i + 1] = sums[i] + hold * values[binOfReading[i]];
  const sumBefore = (symbol: number): number => {
    const reading = Math.floor(symbol / hold);
    const rest = (symbol % hold) * values[binOfReading[reading % length]];
    return Math.floor(reading / length) * sums[length] + sums[reading % length] + rest;
  };
  const places = length * hold;
  const wanted = Math.min(length, Math.ceil((STARTS.perFrame * places) / symbols));
  const starts = Math.min(places, Math.max(STARTS.least, wanted));
  return range(starts)
    .map((i) => Math.floor(((i + 0.5) * places) / starts))
    .map((start) => sumBefore(start + symbols) - sumBefore(start));
}
