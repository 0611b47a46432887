import { CAPTURE_SETTINGS, CELL_SEARCH_SETTINGS } from '../../decode/cells.js';
import { CELL_SETTINGS } from '../../decode/nr-frames.js';
import { SIGNAL_SETTINGS } from '../../decode/request.js';
import { isToldNoise } from '../../decoders/decoders.js';
import { DECODER_SETTINGS } from '../../decoders/settings.js';
import { CODE_SETTINGS } from '../../design/code-settings.js';
import { READING_SETTINGS, RECORDING_SETTINGS, SAMPLE_SETTINGS, SET_SETTINGS } from '../../formats/settings.js';
import { DECODER_NAMES } from '../../index.js';
import { NOISE_SETTINGS } from '../../link/noise.js';
import { oneOf, onOrOff } from '../../options/values.js';
import { fieldsOf } from './field.js';

const { fill, ...codeSettings } = CODE_SETTINGS;

export const CODE_FIELDS = fieldsOf(codeSettings, {
  designVariance: '0.5',
  permutation: 'none',
  construction: 'default',
});

/** For a dropped list of bit channels. */
export const SET_FIELDS = fieldsOf({ ...SET_SETTINGS, fill: { ...fill, applies: undefined } }).map((field) => ({
  ...field,
  isRare: field.kind === 'text',
}));

const { decoder, ...tuning } = DECODER_SETTINGS;

export const DECODER_FIELDS = fieldsOf({
  // The page takes no file of true noise levels.
  decoder: { ...decoder, type: oneOf(DECODER_NAMES.filter((name) => !isToldNoise(name))), whenAbsent: 'default' },
  ...CELL_SETTINGS,
  ...tuning,
});

export const READING_FIELDS = fieldsOf({
  ...SIGNAL_SETTINGS,
  noise: {
    type: NOISE_SETTINGS.variance.type,
    whenAbsent: 'estimate it',
    label: 'Starting noise',
    isRare: true,
    help: 'The variance at amplitude 1, or for bits the crossover probability.',
  },
  ...SAMPLE_SETTINGS,
  ...READING_SETTINGS,
  ...RECORDING_SETTINGS,
});

export const RAW_FIELDS = fieldsOf({
  raw: {
    type: onOrOff,
    default: false,
    label: 'A raw 5G recording',
    help: 'The file is I/Q from a radio. It is searched for cells, and their MIBs are read.',
  },
});
export const SEARCH_FIELDS = fieldsOf(CELL_SEARCH_SETTINGS);
/** Each is one of `READING_FIELDS`, under the name that suits a recording. */
export const CAPTURE_FIELDS = fieldsOf(CAPTURE_SETTINGS);

export const DECODING_FIELDS = [
  ...RAW_FIELDS,
  ...SEARCH_FIELDS,
  ...CODE_FIELDS,
  ...SET_FIELDS,
  ...DECODER_FIELDS,
  ...READING_FIELDS,
];
