import type { OwnName } from '../parts.js';
import type { DecoderName } from './decoders.js';

/**
 * Raise a decoder's revision when its results change on purpose. Saved counts of any other revision are then kept
 * apart from new ones, and labelled. A decoder that is not listed has revision 1.
 */
const REVISIONS: Partial<Record<DecoderName, number>> = {
  scl: 2,

  'hmm-scan': 2,
  'hmm-scl': 3,
};

/** This version's revision of a decoder, from 1. Saved counts of another revision are never added to new ones. */
export const decoderRevision = (name: DecoderName | OwnName): number => REVISIONS[name as DecoderName] ?? 1;
