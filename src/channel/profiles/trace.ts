import type { NoiseTrace, TraceUnit } from '../trace.js';
import { MAX_STRETCH, type LevelShare, type NoiseProfile } from './descriptor.js';

export interface TraceSettings {
  /** Trace: the readings, as `packTrace` writes them. */
  trace: string;
  /** Default `linear`. `db` is dB against any reference, such as dBm. */
  traceUnit: TraceUnit;
  /** Symbols for each reading. Default 1. */
  hold: number;
}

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

export const trace: NoiseProfile<TraceSettings, { trace: NoiseTrace; hold: number; noise: number }> = {
  settings: {
    trace: { value: 'file', help: 'measured noise powers; each frame starts at a random place in them' },
    traceUnit: { default: 'linear', value: 'linear|db', help: 'db is also dBm' },
    hold: {
      default: 1,
      range: [1, MAX_STRETCH],
      isWhole: true,
      value: 'symbols',
      help: 'symbols for each reading of the trace',
    },
  },
  isPeaky: true,
  describe: ({ hold }) => `measured trace${hold > 1 ? ` held for ${hold}` : ''}`,
  draw: ({ trace: { levels }, hold, noise }, drawnLength) => ({
    kernel: 'channel/draw-trace',
    tables: { levels },
    integers: { hold },
    floats: { mean: noise },
    traffic: { values: 2 * drawnLength, chain: drawnLength },
    team: true,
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
