import {
  type DecoderName,
  decoderRevision,
  decoderTitle,
  type DecoderVariant,
  type RevisionContext,
} from '../../decoders/decoders.js';
import type { Precision } from '../../decoders/scan.js';
import type { BackendInfo } from '../../engine/backend.js';
import type { Weights } from '../../engine/weights.js';
import type { Csi } from '../../estimators/gains.js';
import type { OwnName } from '../../options/parts.js';
import { distinct } from '../../options/values.js';
import type { SimulationConfig } from '../config/experiment.js';

/** The format of the files that this version saves. */
export const FORMAT = 3;

/** The frames `first`, `first + stride`, …, `frames` of them. */
export interface FrameRange {
  first: number;
  stride: number;
  frames: number;
}

/** One decoder at one noise level. */
export interface ResultPoint {
  /** A built-in name, or that of a user's part. */
  decoder: DecoderName | OwnName;
  /** The window factor, for `w2scan`. */
  alpha?: number;
  /** The list size, for `scl` and `hmm-scl`. */
  list?: number;
  /** How the receiver got the gains, on a link with pilots. */
  csi?: Csi;
  /** The revision of the decoder that made the counts. Absent for revision 1. */
  revision?: number;
  /** The bits of each belief that the decoder stored. */
  precision: Precision;
  /** σ̄². On the BSC, that of the AWGN channel whose hard decisions have this crossover probability. */
  variance: number;
  /** The mean crossover probability, on the BSC. */
  crossover?: number;
  /** The mean erasure probability, on the BEC. `variance` then has the same Bhattacharyya parameter. */
  erasure?: number;
  /** The signal's power in the trace's unit, if the noise was given that way. */
  signalPower?: number;
  /** Null without noise, where the ratios are infinite, and on the BEC. */
  ebn0Db: number | null;
  esn0Db: number | null;
  /** Ĉ, in bits a symbol: the capacity when the receiver knows each state. Null for a user's profile or channel. */
  capacityKnownState: number | null;
  /** C̄: the capacity of the stationary channel with the same mean noise. Null for a user's channel. */
  capacityMeanState: number | null;
  /** The normal approximation to the least FER of any code, with each state known. Null where it is not defined. */
  limitFer: number | null;
  frames: number;
  frameErrors: number;
  bitErrors: number;
  /** The sum over frames of the square of their bit errors. */
  squaredBitErrors: number;
  /** The errors that went unnoticed: frames with a wrong message that passed the check, and were not rejected. */
  falsePositives: number;
  /**
   * With `rejectAbove`, or from your own decoder once it has returned a status: the frames that it gave up. They count
   * among `frameErrors`, even if their bits are right.
   */
  rejections?: number;
  /** With `mlErrors`: the errors in which the decoded word is likelier than the one sent. */
  mlErrors?: number;
  /** Iterations, or the work that your own decoder counts, summed over all frames. */
  iterations: number;
  /** QP solves that failed and fell back to the box window. */
  qpFailures: number;
  /** Null until an error is seen: then only the upper end of `ferInterval` is known. */
  fer: number | null;
  /** The exact (Clopper–Pearson) 95% interval. */
  ferInterval: [number, number];
  /** Null until an error is seen. */
  ber: number | null;
  /** An approximate 95% interval that allows for errors coming in bursts. */
  berInterval: [number, number];
  /** False positives per frame sent. Null until one is seen, and for a decoder with no check. */
  fpr: number | null;
  /** Null for a decoder with no check: `sc`, `scl` and `hmm-scl` without a CRC or `rejectAbove`. */
  fprInterval: [number, number] | null;
  /** With `rejections`: those per frame sent. Null until one is seen. */
  rejectionRate?: number | null;
  rejectionInterval?: [number, number];
  meanIterations: number;
  /**
   * With importance sampling, the counts above are of the frames as drawn, and all rates follow from these weights.
   * The three fields below come with them.
   */
  weights?: Weights;
  /** The plain errors that would give the same relative error. */
  effectiveErrors?: number;
  /** The plain frames that one frame is worth. Null while the estimate is not trusted. */
  gain?: number | null;
  /** If false, `fer` may be far too low, and `ferInterval` is wide enough to allow for that. */
  trusted?: boolean;
  /** Wall time of the whole chain, after shaders are compiled. Merged shards add theirs up. */
  seconds: number;
  /** Whether the stop rule has been met, or another revision of the decoder has taken over. */
  done: boolean;
  /** The frames behind the counts. */
  coverage: FrameRange[];
}

/** The information set used at one noise level, so that resuming and merging never mix two codes. */
export interface PointCode {
  variance: number;
  /** Hexadecimal; the highest bit of the first digit is bit channel 0, and 1 marks an information bit. */
  informationMask: string;
}

/** Hashes of a user's part. */
export interface PartHash {
  /** Of its function's text. */
  source: string;
  /** For a plug-in: of its module, and of the files that this imports or reads. */
  files?: string;
  /** For an object: of what it returns for some made-up frames. */
  outputs?: string;
}

/** What a simulation gives and saves. `docs/formats.md` is its specification. */
export interface Results {
  format: typeof FORMAT;
  config: SimulationConfig;
  /** The settings of `config` that the user gave. The others are defaults, or follow from these. */
  given: string[];
  /** What captions and exports call the config's trace, such as its file's name. */
  traceName?: string;
  /** For each of the config's `parts`, so that an edited one adds nothing to these counts. */
  partHashes?: Record<string, PartHash>;
  backend: BackendInfo;
  /** Other back ends that counted some of the frames, after a resume or a merge. */
  otherBackends?: BackendInfo[];
  codes: PointCode[];
  points: ResultPoint[];
}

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
