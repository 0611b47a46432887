import { DECODERS_SETTINGS } from '../../decoders/settings.js';
import { CODE_SETTINGS } from '../../design/code-settings.js';
import { ENGINE_SETTINGS } from '../../engine/settings.js';
import { CHANNEL_SETTINGS } from '../../link/channel.js';
import { NOISE_AXES, NOISE_LISTS } from '../../link/noise.js';
import { usualProfile } from '../../link/profiles.js';
import { noteOf } from '../../options/errors.js';
import { dashed, type SettingTable } from '../../options/setting.js';
import { oneOf } from '../../options/values.js';
import { DEFAULT_STOP, RUN_SETTINGS, STOP_SETTINGS } from '../../simulate/config/experiment.js';
import { type Field, fieldsOf, inPageWords, type Settings } from './field.js';

const { channel, profile, ...otherChannelSettings } = CHANNEL_SETTINGS;

/** The form has one list of levels and a choice of their unit, where the library has an option for each unit. */
const NOISE_FIELDS = {
  axis: {
    type: oneOf(NOISE_AXES.map(dashed)),
    default: 'variance',
    label: 'Noise given as',
    help: "The unit of the levels, which are converted when you change it. Eb/N0 counts payload bits; signal power is in a trace's unit.",
  },
  noise: {
    type: NOISE_LISTS.variance.type,
    whenAbsent: 'start:stop:step',
    label: 'Noise levels',
    help: "The curve's points: mean noise levels, as a list or as start:stop:step.",
  },
} satisfies SettingTable;

/** An empty limit is none, unless all are empty. */
function withRealLimit(field: Field): Field {
  const usual = DEFAULT_STOP[field.name as keyof typeof DEFAULT_STOP];
  const hasLimit = (settings: Settings): boolean => Object.keys(STOP_SETTINGS).some((key) => settings[key].trim());
  return usual ? { ...field, placeholderIn: (settings) => (hasLimit(settings) ? 'no limit' : String(usual)) } : field;
}

/** The default profile follows the unit of the noise, so the form names it. */
function withRealProfile(field: Field): Field {
  const placeholderIn = ({ axis, nr }: Settings): string => `${usualProfile(axis, nr)} (default)`;
  return field.name === 'profile' ? { ...field, placeholderIn } : field;
}

export const EXPERIMENT_GROUPS: Record<string, Field[]> = {
  Code: fieldsOf(CODE_SETTINGS, { designVariance: 'each point', permutation: 'the seed', construction: 'default' }),
  Channel: fieldsOf({ channel, profile, ...NOISE_FIELDS, ...otherChannelSettings }, { profile: 'default' }).map(
    withRealProfile,
  ),
  Decoders: fieldsOf(DECODERS_SETTINGS),
  'Stop each point at': fieldsOf(RUN_SETTINGS).map(withRealLimit),
};

export const ENGINE_FIELDS = fieldsOf(ENGINE_SETTINGS);

export const EXPERIMENT_FIELDS = Object.values(EXPERIMENT_GROUPS).flat();

export const problemOf = (error: unknown): string => inPageWords(noteOf(error), EXPERIMENT_FIELDS);

const STOP = { errors: '100', frames: '300000' };

// prettier-ignore
export const PRESETS: Record<string, Settings> = {
  'Quick look': { noise: '0.7:0.45:-0.05', decoder: 'sc,scan,swscan,w2scan', errors: '300', frames: '100000' },
  'The paper': { construction: 'mc', profile: 'piecewise', noise: '0.45:0.7:0.05', decoder: 'sc,scan,swscan,w2scan', alpha: '1,2', frames: '100000' },
  'Past the paper': { crc: 'crc11', profile: 'piecewise', noise: '0.7:0.45:-0.05', decoder: 'w2scan,hmm-scan,scl,hmm-scl', ...STOP },
  'Gap to the limit': { crc: 'crc16', profile: 'piecewise', noise: '0.8:0.6:-0.05', decoder: 'hmm-scl', list: '1,8,128', ...STOP },
  'Impulsive noise': { crc: 'crc11', profile: 'impulsive', noise: '3.6:2.4:-0.3', decoder: 'scl,hmm-scl,genie-scl', errors: '100', frames: '50000' },
  '5G on AWGN': { construction: '5g', crc: 'crc11', axis: 'ebn0', noise: '1:3:0.5', decoder: 'sc,scan,scl', ...STOP },
  'Unknown phase': { construction: '5g', crc: 'crc11', modulation: 'qpsk', 'phase-noise': '2', 'carrier-offset': '0.002', pilots: '16', axis: 'ebn0', noise: '1.5:3:0.5', decoder: 'scl', csi: 'known,linear,smoothed,tracked', errors: '100', frames: '30000' },
  '5G PBCH': { nr: 'pbch', modulation: 'qpsk', axis: 'esn0', noise: '-11:-7:1', decoder: 'sc,scl', ...STOP },
};
