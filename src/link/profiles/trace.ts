import type { SettingTable } from '../../options/setting.js';
import { oneOf, refuseValue, wholeNumber, type ValueType } from '../../options/values.js';
import { MAX_STRETCH } from '../modulation.js';
import { packTrace, TRACE_UNITS, type NoiseTrace } from '../trace.js';
import type { LevelShare, NoiseProfile } from './descriptor.js';

/** A config holds the readings as the text that `packTrace` makes. A flag's text names a file, which the command reads. */
const readings: ValueType<ArrayLike<number> | string, string> = {
  wanted: 'an array of noise powers',
  read: String,
  check(given, name) {
    if (typeof given === 'string') return given;
    const isList = Array.isArray(given)
      ? given.every((reading) => typeof reading === 'number')
      : ArrayBuffer.isView(given) && typeof (given as Float32Array)[0] === 'number';
    return isList ? packTrace(given as ArrayLike<number>) : refuseValue(name, given, readings.wanted);
  },
};

const settings = {
  trace: {
    type: readings,
    value: 'file',
    help: "Measured noise powers. They are scaled to the point's mean, and each frame starts at a random place in them.",
  },
  traceUnit: {
    type: oneOf(TRACE_UNITS),
    default: 'linear',
    label: 'Trace unit',
    help: 'Whether the trace holds powers, or dB against any reference, such as dBm.',
  },
  hold: {
    type: wholeNumber(1, MAX_STRETCH),
    default: 1,
    value: 'symbols',
    label: 'Hold',
    help: 'Symbols for each reading of the trace.',
  },
} satisfies SettingTable;

/** A trace's readings are put in bins of 0.07 dB, from 260 dB below its mean. */
const BINS_PER_UNIT = 64;
const LEAST_LOG_LEVEL = -60;

const LEAST_STARTS = 2 ** 15;
const STARTS_PER_FRAME = 16;

interface BinnedTrace {
  /** Each bin's mean level, relative to the trace's, and its number of readings. */
  bins: LevelShare[];
  binOfReading: Uint16Array;
}

const binnedTraces = new WeakMap<NoiseTrace, BinnedTrace>();

function binnedTrace(trace: NoiseTrace): BinnedTrace {
  const known = binnedTraces.get(trace);
  if (known) return known;
  const bins: LevelShare[] = [];
  const binOfPlace: number[] = [];
  const binOfReading = new Uint16Array(trace.levels.length);
  trace.levels.forEach((level, i) => {
    const place = Math.max(0, Math.round((Math.log(level) - LEAST_LOG_LEVEL) * BINS_PER_UNIT));
    const bin = bins[(binOfReading[i] = binOfPlace[place] ??= bins.push([0, 0]) - 1)];
    bin[0] += (level - bin[0]) / ++bin[1];
  });
  binnedTraces.set(trace, { bins, binOfReading });
  return { bins, binOfReading };
}

export const trace: NoiseProfile<typeof settings, { trace: NoiseTrace; hold: number; noise: number }> = {
  settings,
  isPeaky: true,
  describe: ({ hold }, traceName) =>
    `measured trace${traceName ? ` ${traceName}` : ''}${hold > 1 ? ` held for ${hold}` : ''}`,
  draw: ({ trace: { levels }, hold, noise }, drawnLength) => ({
    kernel: 'drawTrace',
    tables: { levels },
    integers: { hold },
    floats: { mean: noise },
    traffic: { values: 2 * drawnLength, chain: drawnLength },
  }),
  levels: (channel) => binnedTrace(channel.trace).bins.map(([level, count]) => [level * channel.noise, count]),
  frameSums(channel, symbols, values) {
    const { binOfReading } = binnedTrace(channel.trace);
    const [{ length }, { hold }] = [binOfReading, channel];
    const sums = new Float64Array(length + 1);
    for (let i = 0; i < length; i++) sums[i + 1] = sums[i] + hold * values[binOfReading[i]];
    const sumBefore = (symbol: number): number => {
      const reading = Math.floor(symbol / hold);
      const rest = (symbol % hold) * values[binOfReading[reading % length]];
      return Math.floor(reading / length) * sums[length] + sums[reading % length] + rest;
    };
    const places = length * hold;
    const wanted = Math.min(length, Math.ceil((STARTS_PER_FRAME * places) / symbols));
    const starts = Math.min(places, Math.max(LEAST_STARTS, wanted));
    return Array.from({ length: starts }, (_, i) => {
      const start = Math.floor(((i + 0.5) * places) / starts);
      return sumBefore(start + symbols) - sumBefore(start);
    });
  },
};
