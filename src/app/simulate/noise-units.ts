import { bitsSent } from '../../code/polar-code.js';
import { DEFAULT_LENGTH, payloadRate } from '../../design/code-settings.js';
import { resolveCode } from '../../design/resolve-code.js';
import {
  builtInKind,
  channelOfLevel,
  CHANNELS,
  ebn0FromVariance,
  esn0FromVariance,
  stationaryChannel,
} from '../../link/channel.js';
import { bitsPerSymbol, type Modulation } from '../../link/constellations.js';
import { dataShare } from '../../link/modulation.js';
import { type NoiseAxis, noisePoint } from '../../link/noise.js';
import { noiseTrace, type TraceUnit } from '../../link/trace.js';
import { parseNumberList } from '../../options/values.js';
import { EXPERIMENT_GROUPS } from '../fields/experiment.js';
import { camelCase, optionsOf, type Settings } from '../fields/field.js';
import type { Draft } from './draft.js';

/** Stands for no noise at all. */
const MOST_DB = 400;

/** While the code has a fault, its rate is read from the sizes as they are typed. */
function rateOf({ settings, extras }: Draft): number {
  try {
    const code = resolveCode({ ...extras, ...optionsOf<object>(EXPERIMENT_GROUPS.Code, settings) });
    const link = { modulation: settings.modulation as Modulation, pilots: Number(settings.pilots) || undefined };
    return payloadRate(code) * dataShare(link, bitsSent(code));
  } catch {
    return Number(settings.k) / Number(settings.e || settings.n || DEFAULT_LENGTH) || 0.5;
  }
}

/** The levels in another unit. It reads only the settings that this takes, so a fault in another does not stop it. */
function converted(draft: Draft, axis: string): string | undefined {
  const { settings } = draft;
  const modulation = settings.channel === 'awgn' ? (settings.modulation as Modulation) : undefined;
  const [trace, traceUnit, rate] = [draft.trace?.packed, settings['trace-unit'] as TraceUnit, rateOf(draft)];
  function levelIn(variance: number): number {
    const kind = channelOfLevel(axis);
    if (kind) return CHANNELS[kind].levelAt(variance);
    if (axis === 'esn0') return Math.min(MOST_DB, esn0FromVariance(variance));
    if (axis === 'ebn0') return Math.min(MOST_DB, ebn0FromVariance(variance, rate * bitsPerSymbol(modulation)));
    if (axis === 'variance') return variance;
    const power = noiseTrace(trace!, traceUnit).meanPower / (2 * variance);
    return traceUnit === 'db' ? 10 * Math.log10(power) : power;
  }
  try {
    const shape = {
      ...stationaryChannel('awgn', 0),
      modulation,
      ...(settings.axis === 'signal-power' && { trace, traceUnit }),
    };
    const points = parseNumberList(settings.noise, 'noise').map((level) =>
      noisePoint(shape, camelCase(settings.axis) as NoiseAxis, level, rate),
    );
    const levels = points.map(({ variance }) => Number(levelIn(variance).toPrecision(4)));
    return levels.every(Number.isFinite) ? levels.join(',') : undefined;
  } catch {
    return undefined;
  }
}

/** Completes a change, so that the noise stays what it was when its unit changes, and the unit and the channel suit each other. */
export function withSameNoise(draft: Draft, change: Settings): Settings {
  const before = draft.settings;
  let { axis, channel } = { ...before, ...change };
  const row = CHANNELS[builtInKind(channel)];
  if (axis !== before.axis)
    channel = channelOfLevel(axis) ?? (row.showsNoise || channelOfLevel(before.axis) ? 'awgn' : channel);
  else if (channel !== before.channel && (row.showsNoise || channelOfLevel(axis))) axis = row.level;
  return { ...change, axis, channel, ...(axis !== before.axis && { noise: converted(draft, axis) ?? before.noise }) };
}
