import { hasSoftOutputs, takesList } from '../../backend/decoders.js';
import { DECODER_NAMES, type DecoderName } from '../../index.js';
import { choice, number, numbers, rare, when, type Field, type Settings } from './field.js';

export const DECODER_HELP =
  'sc is the plain decoder. scl keeps a list of paths and sc-flip retries, both with a CRC. scan and bp iterate on soft values. ' +
  'swscan and w2scan track the noise with windows, those named hmm with a Markov model, and the genies are told it. hmm-scl loses the fewest frames.';

const uses =
  (fits: (name: DecoderName) => boolean) =>
  ({ decoder, nr }: Settings): boolean =>
    DECODER_NAMES.some(
      (name) => (decoder || (nr === 'none' ? 'w2scan' : 'scl')).split(',').includes(name) && fits(name),
    );

/** A simulation takes lists of α and of list sizes, and a file one of each. */
// prettier-ignore
export const tuningFields = (variants: typeof number): Field[] => [
  ...when(uses(takesList), variants('list', 'List size', '8', 'Paths that a list decoder keeps, up to 1024. More lose fewer frames, and cost more.')),
  ...rare(
    ...when(({ quantize }) => quantize.trim() === '',
      choice('rule', 'Rule', ['exact', 'min-sum'], 'How two LLRs are combined. Min-sum is the usual shortcut of hardware and of other tools.'),
    ),
    numbers('quantize', 'Fixed point', 'no', 'Min-sum on rounded LLRs, as hardware does it: their bits and those after the point, such as 6,1.'),
    ...when(uses(hasSoftOutputs), number('iterations', 'Most iterations', 'default', 'By default log₂N + 1 for SCAN, and 50 for BP.')),
    ...when(uses((name) => name === 'w2scan'), variants('alpha', 'Window factor α', '1', "W²SCAN's window is this many times as wide as the best plain one.")),
    ...when(uses((name) => name === 'sc-flip'), number('flips', 'Flips', '16', 'How many doubtful decisions sc-flip inverts, one at a time.')),
  ),
];
