import { isToldNoise } from '../../backend/decoders.js';
import { DECODER_NAMES, MODULATIONS } from '../../index.js';
import { INDEX_ORDERS, SET_MEANINGS } from '../../io/index-files.js';
import { SAMPLE_TYPES } from '../../io/raw.js';
import { L_MAX_VALUES } from '../../nr/pbch.js';
import { FILLS } from '../../simulate/settings/code.js';
import { codeFields } from './code.js';
import { DECODER_HELP, tuningFields } from './decoder.js';
import { CHANNEL_FIELD } from './experiment.js';
import { box, choice, number, rare, text, when, type Field } from './field.js';

const DETECTED = { placeholder: 'detect' };

export const CODE_FIELDS = codeFields('0.5', 'none');

/** For a dropped list of bit channels. */
// prettier-ignore
export const SET_FIELDS: Field[] = [
  choice('construction-is', 'The list holds', ['', ...SET_MEANINGS], 'What the numbers in the dropped list or mask are, where it does not show.', DETECTED),
  choice('index-base', 'Indices from', ['', '0', '1'], 'MATLAB counts from 1.', DETECTED),
  ...rare(
    choice('index-order', 'Index order', INDEX_ORDERS, 'How the file numbers the bit channels.'),
    choice('fill', 'Fill order', FILLS, "The order in which the message fills the file's set."),
    number('construction-row', 'List row', 'the only one', 'Which list of a file that holds several, from 1.'),
    text('construction-variable', 'List variable', 'the only one', 'Which array of a file that holds several.'),
  ),
];

// prettier-ignore
export const DECODER_FIELDS: Field[] = [
  choice('decoder', 'Decoder', ['', ...DECODER_NAMES.filter((name) => !isToldNoise(name))], `The default is w2scan, and scl for 5G. ${DECODER_HELP}`, { placeholder: 'default' }),
  ...when(({ nr }) => nr === 'pbch',
    number('cell-id', 'Cell ID', 'none', "From 0 to 1007. With it, frames are descrambled and their MIB is shown."),
    ...rare(choice('l-max', 'Blocks L_max', ['', ...L_MAX_VALUES.map(String)], "The cell's number of SS/PBCH blocks: 64 in FR2.", { placeholder: 'default' })),
  ),
  ...tuningFields(number),
];

// prettier-ignore
export const READING_FIELDS: Field[] = [
  choice('input', 'The file holds', ['samples', 'llr', 'bits'], 'Samples are the signal plus noise, with 0 sent as positive. LLRs are ln(P(0)/P(1)). Bits are hard decisions.'),
  ...when(({ input }) => input === 'samples',
    choice('modulation', 'Modulation', ['', ...MODULATIONS], 'From QPSK up, samples are complex. BPSK takes the real part of a complex file.', { placeholder: 'real BPSK' }),
  ),
  ...rare(
    CHANNEL_FIELD,
    number('gain', 'Gain', 'find it', "The signal's amplitude."),
    number('offset', 'Offset', '0, or mid-scale', 'The value that stands for 0, as in unsigned counts.'),
    number('noise', 'Starting noise', 'estimate it', 'The variance at gain 1, or for bits the crossover probability.'),
    choice('format', 'Format', ['', 'raw'], 'Raw is for float32 in a file whose name does not say so.', DETECTED),
    choice('sample-type', 'Sample type', ['', ...SAMPLE_TYPES], "A raw file's numbers: float, signed or unsigned, and their bits. Those with c are I and Q in turn.", DETECTED),
    text('column', 'Column', 'all of samples', 'Which column of a table, by name or by number from 1. I,Q takes two.'),
    text('variable', 'Variable', 'the only array', 'Which array of a .mat or .npz file.'),
    text('gains-variable', 'Gains variable', 'the only array', 'Which array, or which columns, of the file of channel gains.'),
    choice('frames-in', 'Frames in', ['', 'rows', 'columns'], 'Which way a square matrix holds its frames.', DETECTED),
    choice('decimal', 'Decimal mark', ['', 'point', 'comma'], 'Whether 1,5 is two numbers or one.', DETECTED),
    box('invert', 'Invert signs', 'Positive values mean 1, as in Sionna.'),
  ),
];

export const DECODING_FIELDS = [...CODE_FIELDS, ...SET_FIELDS, ...DECODER_FIELDS, ...READING_FIELDS];
