import type { OwnName } from '../options/parts.js';
import { DECODERS, hasSoftOutputs, type DecoderName } from './decoders.js';

/**
 * Raise a decoder's revision when its results change on purpose. Saved counts of any other revision are then kept
 * apart from new ones, and labelled. A decoder that is not listed has revision 1.
 */
const REVISIONS: Partial<Record<DecoderName, number>> = {
  scl: 2,
  'hmm-scan': 2,
  'hmm-scl': 3,
};

/** What a point of some results says of its channel and its decoder's check. */
export interface RevisionContext {
  erasure?: number;
  capacityMeanState?: number | null;
  fprInterval?: unknown;
}

/**
 * This version's revision of a decoder, from 1. Saved counts of another revision are never added to new ones. SCAN and BP are
 * one revision further at a `point` whose channel can erase bits, the BEC or a user's own: there their check refuses guesses.
 */
export function decoderRevision(name: DecoderName | OwnName, point: RevisionContext = {}): number {
  const mayErase = point.erasure !== undefined || point.capacityMeanState === null;
  // Of a user's parts, an estimator runs with SCAN, and a decoder has no check.
  const isSoft = Object.hasOwn(DECODERS, name) ? hasSoftOutputs(name as DecoderName) : point.fprInterval !== null;
  return (REVISIONS[name as DecoderName] ?? 1) + Number(mayErase && isSoft);
}
