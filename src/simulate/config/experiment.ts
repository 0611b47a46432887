import { bitsSent, type PolarCode } from '../../code/polar-code.js';
import { DECODER_NAMES, decoderKind, takesLlrs, tracksNoise } from '../../decoders/decoders.js';
import {
  DECODERS_SETTINGS,
  type DecodersSettings,
  impliedDecoder,
  isToldWell,
  refuseUnread,
  resolveCsi,
  resolveDecodersSettings,
} from '../../decoders/settings.js';
import { CODE_SETTINGS, type CodeSettings, payloadRate } from '../../design/code-settings.js';
import { optionsOfCode, resolveCode } from '../../design/resolve-code.js';
import { type Channel, CHANNEL_SETTINGS } from '../../link/channel.js';
import { tiltedLevels, trackedLevels } from '../../link/constellations.js';
import { dataShare, hasFrame } from '../../link/modulation.js';
import {
  type ChannelSettings,
  NOISE_LISTS,
  noiseAxis,
  noisePoint,
  type NoisePoint,
  resolveChannelSettings,
} from '../../link/noise.js';
import { InputError, say } from '../../options/errors.js';
import { checkWithParts } from '../../options/parts.js';
import {
  changedSettings,
  type CheckedOf,
  defaultsOf,
  type OptionsOf,
  pickSettings,
  type SettingTable,
} from '../../options/setting.js';
import {
  isWhole,
  numberIn,
  oneOf,
  onOrOff,
  orNull,
  refuseValue,
  valueType,
  wholeNumber,
} from '../../options/values.js';

export const MAX_SHARDS = 10_000;
export const DEFAULT_STOP = { frames: 1_000_000, errors: 100 };

/** A point stops at the first of these that is set. */
export const STOP_SETTINGS = {
  errors: {
    type: orNull(wholeNumber(1)),
    whenAbsent: '100, with no other limit',
    value: 'count',
    label: 'Frame errors',
    help: 'Stop a point at this many frame errors. A rate from 100 errors is good to about 20%. A point stops at the first limit that it meets.',
  },
  frames: {
    type: orNull(wholeNumber(1)),
    whenAbsent: '10^6, with no other limit',
    value: 'count',
    label: 'Frames',
    help: 'Stop a point at this many frames.',
  },
  time: {
    type: orNull(numberIn(0.001, 1e9)),
    whenAbsent: 'no limit',
    value: 'seconds',
    label: 'Seconds',
    isRare: true,
    help: 'Stop each point after this many seconds.',
  },
} satisfies SettingTable;

type Shard = { index: number; count: number };

function readShard(text: string, name: string): Shard {
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(text) ?? refuseValue(name, text, 'I/COUNT with I from 0, such as 0/4');
  return { index: Number(index), count: Number(count) };
}

const isShard = (given: Partial<Shard>): boolean =>
  isWhole(given.index, 0, MAX_SHARDS - 1) && isWhole(given.count, 1, MAX_SHARDS);

export const RUN_SETTINGS = {
  ...STOP_SETTINGS,
  sampling: {
    type: oneOf(['plain', 'importance']),
    default: 'plain',
    label: 'Sampling',
    isRare: true,
    help: 'Importance sampling reaches rare errors: it draws bad frames more often, and weighs them. The limit on errors then counts effective errors.',
  },
  mlErrors: {
    type: onOrOff,
    default: false,
    label: 'Count ML errors',
    isRare: true,
    help: 'Also count the errors in which the decoded word is likelier than the one sent. A maximum-likelihood decoder makes at least those.',
  },
  seed: {
    type: wholeNumber(0),
    default: 1,
    label: 'Seed',
    isRare: true,
    help: 'Picks the messages and the noise. One seed gives the same frames on any machine.',
  },
  mismatch: {
    type: numberIn(0.001, 1000),
    default: 1,
    value: 'factor',
    label: 'Noise mismatch',
    isRare: true,
    help: 'Tells the decoders this multiple of the true mean noise.',
  },
  shard: {
    type: orNull(
      valueType<Shard>(`an index and a count, of at most ${MAX_SHARDS}`, (given) => isShard(given as Shard), readShard),
    ),
    value: 'I/COUNT',
    isRare: true,
    help: 'Takes only every COUNTth frame, from frame I. In the library it is { index, count }.',
  },
} satisfies SettingTable;

export const EXPERIMENT_SETTINGS = {
  ...CODE_SETTINGS,
  ...NOISE_LISTS,
  ...CHANNEL_SETTINGS,
  ...DECODERS_SETTINGS,
  ...RUN_SETTINGS,
};

/** What describes a simulation. docs/reference.md lists the options. */
export interface ExperimentOptions extends OptionsOf<typeof EXPERIMENT_SETTINGS> {
  /** A finished code, in place of the code options. */
  code?: PolarCode;
}

/** Everything needed to run a simulation again. The names are those of the options. */
export interface SimulationConfig
  extends CodeSettings, ChannelSettings, DecodersSettings, CheckedOf<typeof RUN_SETTINGS> {
  mismatch: number;
  seed: number;
  frames: number | null;
  errors: number | null;
  time: number | null;
  shard: Shard | null;
}

/** What a user's profile or channel rules out. */
function checkOwnNoise(config: SimulationConfig, { part, ownChannel }: Channel): void {
  if (part && config.sampling)
    throw new InputError(
      `importance sampling cannot make the noise of ${part.name} worse: use plain sampling`,
      'sampling',
    );
  if (!ownChannel) return;
  const gives = `the channel ${config.channel} gives LLRs`;
  if (config.mismatch !== 1) throw new InputError(say`${gives}, which no told noise level changes: drop {mismatch}`);
  const tracker = config.decoder.find((name) => !takesLlrs(decoderKind(config, name)));
  if (tracker)
    throw new InputError(
      `${gives}, and ${tracker} needs samples: use ${DECODER_NAMES.filter(takesLlrs).join(', ')}, or write a profile instead`,
      'decoder',
    );
}

function checkMlErrors({ mlErrors, channel, sampling, csi }: SimulationConfig, ownChannel: boolean): void {
  if (!mlErrors) return;
  if (csi?.some((kind) => kind !== 'known'))
    throw new InputError(say`{mlErrors} ranks two words by the true gains: use {csi known}, or drop it`);
  if (sampling) throw new InputError(say`{mlErrors} is a plain count: drop it, or use plain sampling`);
  if (ownChannel || channel === 'bec')
    throw new InputError(say`the channel ${channel} gives no likelihoods that rank two words: drop {mlErrors}`);
}

/** The options, with those of a finished `code` in its place. */
export function withCodeOptions<Options extends { code?: PolarCode }>({ code, ...options }: Options): object {
  const [clash] = code ? Object.keys(pickSettings(options, CODE_SETTINGS)) : [];
  if (clash) throw new InputError(say`the code already settles {${clash}}: give one or the other`);
  return { ...options, ...(code && optionsOfCode(code)) };
}

/** Checks an experiment's options and fills in every default. It throws an `InputError` that names the setting. */
export const resolveConfig = (options: ExperimentOptions): SimulationConfig => restoreConfig(options, {});

/** The same for options that come from a run, and so may hold settings that its decoders or its profile do not read. */
export function restoreConfig(options: ExperimentOptions, saved: object = options): SimulationConfig {
  return configOf(checkWithParts(EXPERIMENT_SETTINGS, withCodeOptions(options)), saved);
}

/** A saved config of any release. One that names no wide arithmetic was counted without it, and with no generator by Threefry. */
export const migratedConfig = (saved: object): SimulationConfig =>
  restoreConfig({ wide: false, generator: 'threefry', ...saved });

/** The settings whose defaults differ between releases, or follow from other settings. A run that goes on keeps its own. */
export const keptSettings = (saved: SimulationConfig): ExperimentOptions =>
  pickSettings(saved, { profile: true, generator: true, decoder: true, parts: true });

/** The experiment that these checked options describe. What they share with a `saved` run is never refused as unread. */
export function configOf(given: CheckedOf<typeof EXPERIMENT_SETTINGS>, saved?: object): SimulationConfig {
  const { mismatch, seed } = { ...defaultsOf(RUN_SETTINGS), ...given };
  const { frames = null, errors = null, time = null, shard = null } = given;
  const codeSettings = resolveCode(given, seed);
  const channelSettings = resolveChannelSettings(given, saved);
  const ownChannel = given.parts?.[channelSettings.channel] === 'channel';
  if (shard && shard.index >= shard.count) {
    throw new InputError(
      `there is no shard ${shard.index} of ${shard.count}: they run from 0 to ${shard.count - 1}`,
      'shard',
    );
  }
  const config: SimulationConfig = {
    ...codeSettings,
    ...channelSettings,
    ...resolveDecodersSettings(
      {
        decoder: [impliedDecoder({ ...given, ...codeSettings, ownChannel })],
        ...given,
        csi: resolveCsi(given.csi, channelSettings),
      },
      codeSettings,
      isToldWell(channelSettings, mismatch),
    ),
    ...changedSettings(given, RUN_SETTINGS),
    ...{ mismatch, seed, frames, errors, time, ...(!frames && !errors && !time && DEFAULT_STOP) },
    shard: shard && { index: shard.index, count: shard.count },
  };
  refuseUnread({ ...config, ownChannel }, saved);
  checkOwnNoise(config, noisePoints(config)[0].channel);
  checkMlErrors(config, ownChannel);
  // These refuse a constellation now, and not after other decoders have been counted.
  if (config.decoder.some((name) => tracksNoise(decoderKind(config, name)))) trackedLevels(config);
  if (config.sampling) tiltedLevels(config);
  if (config.sampling && hasFrame(config))
    throw new InputError('importance sampling knows no pilots and no moving gain: use plain sampling', 'sampling');
  return config;
}

/** Whether these options give that config. */
function gives(options: object, config: SimulationConfig): boolean {
  try {
    const text = (whole: object): string => JSON.stringify(Object.entries(whole).sort(([a], [b]) => (a < b ? -1 : 1)));
    return text(restoreConfig(options)) === text(config);
  } catch {
    return false;
  }
}

/** The settings that a config cannot do without. They stand in for what the user gave, where results do not say. */
export function neededSettings(config: SimulationConfig): string[] {
  const needed: Record<string, unknown> = { ...config };
  for (const name of Object.keys(config).reverse())
    if (name !== 'decoder' && gives({ ...needed, [name]: undefined }, config)) delete needed[name];
  return Object.keys(needed);
}

/** The rate by which Eb/N0 is reckoned: payload bits over bits sent, less the share of the energy that goes to pilots. */
export const energyRate = (config: SimulationConfig): number =>
  payloadRate(config) * dataShare(config, bitsSent(config));

export function noisePoints(config: SimulationConfig): NoisePoint[] {
  const axis = noiseAxis(config);
  return config[axis]!.map((value) => noisePoint(config, axis, value, energyRate(config)));
}

/** The experiment of arXiv:1911.08763, section V. */
export const PAPER_EXPERIMENT = {
  n: 1024,
  k: 512,
  construction: 'mc',
  profile: 'piecewise',
  lambda: 64,
  states: [0, 1, 2],
  variance: [0.45, 0.5, 0.55, 0.6, 0.65, 0.7],
  decoder: ['sc', 'scan', 'swscan', 'w2scan'],
  alpha: [1, 2],
  frames: 100_000,
} as const satisfies ExperimentOptions;
