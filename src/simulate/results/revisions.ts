import { decoderRevision, decoderTitle, type DecoderVariant, type RevisionContext } from '../../decoders/decoders.js';
import { distinct } from '../../options/values.js';
import type { Results } from './results.js';

// Counts belong to the revision of the decoder that made them. Two revisions stand side by side, and are never added.

export interface RevisedVariant extends DecoderVariant, RevisionContext {
  /** Absent for revision 1. */
  revision?: number;
}

export const revisionOf = ({ revision = 1 }: RevisedVariant): number => revision;

/** This version's revision of the point's decoder. */
export const currentRevision = (point: RevisedVariant): number => decoderRevision(point.decoder, point);

/** Whether this version of w2scan has the decoder that made the point. */
export const isCurrent = (point: RevisedVariant): boolean => revisionOf(point) === currentRevision(point);

export const withRevision = <Point extends DecoderVariant>(point: Point, revision: number): Point & RevisedVariant =>
  revision > 1 ? { ...point, revision } : point;

/** A name for tables and legends. Only the decoder of this version has the plain one. */
export function pointTitle(point: RevisedVariant): string {
  return decoderTitle(point) + (isCurrent(point) ? '' : ` (rev. ${revisionOf(point)})`);
}

/** A line that names the counts of other revisions, if there are any. */
export function revisionNote({ points }: Pick<Results, 'points'>): string | undefined {
  const others = points.filter((point) => !isCurrent(point) && point.frames > 0);
  if (others.length === 0) return undefined;
  const age = others.every((point) => revisionOf(point) < currentRevision(point)) ? 'an earlier' : 'another';
  const names = distinct(others.map(pointTitle)).join(', ');
  return `${names}: counted by ${age} revision of the decoder, which this version does not run; those points are kept apart, and new frames are never added to them`;
}
