import { z } from 'zod';
import {
  CHANNEL_KINDS,
  DEFAULT_SHAPE,
  MAX_VARIANCE,
  PROFILES,
  type ChannelKind,
  type ChannelShape,
  type Profile,
} from '../../channel/channel.js';
import { FADINGS, MODULATIONS, type Fading, type Modulation } from '../../channel/modulation.js';
import { PROFILE_SETTINGS, profileDefaults, profileOf, type ProfileSettings } from '../../channel/profiles.js';
import { MAX_STRETCH } from '../../channel/profiles/descriptor.js';
import { packTrace, TRACE_UNITS } from '../../channel/trace.js';
import { InputError } from '../../errors.js';
import { distinct, listOf, numberIn, oneOf, pickSettings, wholeNumber, type Parsed } from '../../settings.js';
import { channelKind, noiseAxis, noisePoint, type NoiseAxis, type NoisePoint } from '../noise-points.js';

export const MAX_POINTS = 1000;
const MAX_STATES = 256;

export interface ChannelOptions extends Partial<Omit<ProfileSettings, 'states' | 'trace'>> {
  /** Default `awgn`, or `bsc` or `bec` when the noise is given as `crossover` or `erasure`. */
  channel?: ChannelKind;
  /** Default `piecewise`, the paper's, or the profile that `trace` or an impulse's setting belongs to. */
  profile?: Profile;
  /** Relative noise levels of the pieces. Default 0, 1, 2. */
  states?: readonly number[];
  /** Measured noise powers, or the text that a config holds for them. They are scaled to mean σ̄². */
  trace?: ArrayLike<number> | string;
  /** Default `bpsk`. The others are those of 3GPP TS 38.211, and have complex samples. */
  modulation?: Modulation;
  /** Default `none`. The receiver knows the gains, and the samples are complex. */
  fading?: Fading;
  /** Symbols that share one gain. Default 1. */
  coherence?: number;
}

/** The ways to state the mean noise. Give one. */
export interface NoiseOptions<Value = number> {
  /** In each real dimension, for symbols of energy 1. */
  variance?: Value;
  /** In dB, per payload bit. */
  ebn0?: Value;
  /** In dB. */
  esn0?: Value;
  crossover?: Value;
  erasure?: Value;
  /** With a trace: the signal's power, in the trace's unit. */
  signalPower?: Value;
}

/** The channel's part of a simulation's config. Exactly one of the lists of noise is present. */
export type ChannelSettings = ChannelShape & NoiseOptions<number[]>;

const isReadings = (value: unknown): boolean =>
  (Array.isArray(value) && value.every((reading) => typeof reading === 'number')) ||
  (ArrayBuffer.isView(value) && typeof (value as Float32Array)[0] === 'number');

/** @internal */
export const LINK_SHAPE = { modulation: oneOf(MODULATIONS).optional() };

type RangedShape = { [Name in keyof ProfileSettings]: z.ZodOptional<z.ZodType<ProfileSettings[Name]>> };

const RANGED_SHAPE = Object.fromEntries(
  PROFILE_SETTINGS.map(({ name, range, isWhole, default: usual }) => {
    const value = range ? (isWhole ? wholeNumber : numberIn)(...range) : z.never();
    return [name, (Array.isArray(usual) ? listOf(value, MAX_STATES) : value).optional()];
  }),
) as unknown as RangedShape;

/** @internal */
export const CHANNEL_SHAPE = {
  channel: oneOf(CHANNEL_KINDS).optional(),
  profile: oneOf(PROFILES).optional(),
  ...RANGED_SHAPE,
  states: RANGED_SHAPE.states.refine((states) => !states || states.some((state) => state > 0), {
    error: 'at least one state above 0',
  }),
  trace: z
    .custom<ArrayLike<number> | string>((value) => typeof value === 'string' || isReadings(value), {
      error: 'an array of noise powers',
    })
    .optional(),
  traceUnit: oneOf(TRACE_UNITS).optional(),
  ...LINK_SHAPE,
  fading: oneOf(FADINGS).optional(),
  coherence: wholeNumber(1, MAX_STRETCH).optional(),
};

/** @internal */
export const NOISE_VALUES = {
  variance: numberIn(0, MAX_VARIANCE),
  ebn0: numberIn(-60, 400),
  esn0: numberIn(-60, 400),
  crossover: numberIn(0, 0.499),
  erasure: numberIn(0, 0.999),
  signalPower: numberIn(-300, 1e38),
};

/** @internal */
export const NOISE_SHAPE = {
  variance: NOISE_VALUES.variance.optional(),
  ebn0: NOISE_VALUES.ebn0.optional(),
  esn0: NOISE_VALUES.esn0.optional(),
  crossover: NOISE_VALUES.crossover.optional(),
  erasure: NOISE_VALUES.erasure.optional(),
  signalPower: NOISE_VALUES.signalPower.optional(),
};

/** @internal */
export const NOISE_LISTS_SHAPE = {
  variance: listOf(NOISE_VALUES.variance, MAX_POINTS).optional(),
  ebn0: listOf(NOISE_VALUES.ebn0, MAX_POINTS).optional(),
  esn0: listOf(NOISE_VALUES.esn0, MAX_POINTS).optional(),
  crossover: listOf(NOISE_VALUES.crossover, MAX_POINTS).optional(),
  erasure: listOf(NOISE_VALUES.erasure, MAX_POINTS).optional(),
  signalPower: listOf(NOISE_VALUES.signalPower, MAX_POINTS).optional(),
};

/** @internal */
type GivenShape = Parsed<typeof CHANNEL_SHAPE>;

function resolveProfile(given: GivenShape): Profile {
  let { profile } = given;
  for (const { name: setting, profile: owner } of PROFILE_SETTINGS) {
    if (given[setting] !== undefined && !profileOf({ profile: owner }).isAlwaysSaved && (profile ??= owner) !== owner) {
      throw new InputError(
        `${setting} belongs to profile ${owner}, not ${profile}: change the profile, or drop it`,
        setting,
      );
    }
  }
  if (profile === 'trace' && given.trace === undefined) {
    throw new InputError('profile trace needs the measured noise powers: give them with --trace', 'trace');
  }
  return profile ?? DEFAULT_SHAPE.profile;
}

/** BPSK and the lack of fading are left out, so that one experiment has one config. */
function resolveShape(given: GivenShape, axis: NoiseAxis): ChannelShape {
  const { trace, modulation = 'bpsk', fading = 'none', coherence = 1, ...plain } = pickSettings(given, CHANNEL_SHAPE);
  if (fading === 'none' && coherence > 1) {
    throw new InputError('coherence says how long a fading gain holds: add fading rayleigh, or drop it', 'coherence');
  }
  const profile = resolveProfile(given);
  const shape = {
    ...profileDefaults(profile),
    ...plain,
    ...{ channel: channelKind(given.channel, axis), profile },
    ...(trace !== undefined && { trace: typeof trace === 'string' ? trace : packTrace(trace) }),
    ...(modulation !== 'bpsk' && { modulation }),
    ...(fading !== 'none' && { fading, coherence }),
  } as ChannelShape;
  return pickSettings(shape, CHANNEL_SHAPE);
}

/** @internal */
export function resolveChannelSettings(given: GivenShape & NoiseOptions<number[]>): ChannelSettings {
  const axis = noiseAxis(given);
  return { ...resolveShape(given, axis), [axis]: distinct(given[axis]!) };
}

/** The channel of a single noise level. `rate` is payload bits over bits sent. @internal */
export function resolveChannel(given: GivenShape & NoiseOptions, rate: number): NoisePoint {
  const axis = noiseAxis(given);
  return noisePoint(resolveShape(given, axis), axis, given[axis]!, rate);
}
