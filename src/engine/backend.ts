import type { PolarCode } from '../code/polar-code.js';
import type { DecoderSettings } from '../decoders/decoders.js';
import type { Channel, ChannelKind } from '../link/channel.js';
import type { Modulation } from '../link/constellations.js';
import type { Link } from '../link/modulation.js';
import type { Weights } from './weights.js';

/** How Node reaches a GPU: with Dawn in its own process, or in a headless Chrome. */
export type Runtime = 'dawn' | 'chrome';

/** Which device a back end runs on. */
export interface BackendInfo {
  kind: 'gpu' | 'cpu';
  /** The adapter's or processor's name. */
  adapter: string;
  /** True for a WebGPU adapter that runs on the CPU, such as SwiftShader. */
  software: boolean;
  /** Why `auto` took the CPU. */
  chosenBecause?: string;
  /** How Node reached the GPU. Saved results do not hold it. */
  runtime?: 'dawn' | 'chrome';
}

/** Frames `first`, `first + stride`, … of the endless sequence that `seed` defines. */
export interface FrameSelection {
  seed: number;
  first: number;
  stride: number;
  frames: number;
}

/** Draw, encode, transmit, decode and count. */
export interface SimulateJob extends FrameSelection {
  code: PolarCode;
  channel: Channel;
  decoder: DecoderSettings;
  /** The noise level that the decoder is told. */
  assumedNoise: number;
  /** Count no frame after the one that brings the frame errors to this number. */
  errorLimit?: number;
  listFailures?: boolean;
  /** Also sum the frames' weights, which are 1 unless the channel has tilts. */
  weigh?: boolean;
  listWeights?: boolean;
  mlErrors?: boolean;
  measureCosts?: boolean;
  measurePace?: boolean;
}

/** Where a job's time and traffic went. */
export interface Costs {
  /** Seconds by stage. Empty on a GPU without timestamp queries. */
  stages: Record<string, number>;
  /** Noise estimates made in TypeScript, and the seconds that they took. */
  hostEstimates: number;
  hostSeconds: number;
  busBytes: number;
  /** What shaders loaded and stored, on a back end that counts it. */
  storageBytes: number;
}

export interface Failure {
  frame: number;
  bitErrors: number;
  /** It met its check, or has none, and was not rejected. */
  passed: boolean;
  rejected: boolean;
  /** If the job weighs its frames. */
  weight?: number;
}

export interface Tally {
  frames: number;
  frameErrors: number;
  bitErrors: number;
  /** The sum over frames of the square of their bit errors, which gives the BER's variance. */
  squaredBitErrors: number;
  /** The errors that went unnoticed. Without a check or rejections, that is all. */
  falsePositives: number;
  /** They count among `frameErrors`, even if their bits are right. */
  rejections: number;
  /** A user's decoder gave some frame a status other than `unchecked`. */
  hasStatus?: boolean;
  iterations: number;
  qpFailures: number;
  /** If asked for: the errors in which the decoded word is likelier than the one sent. */
  mlErrors?: number;
  weights?: Weights;
  /** Each frame's weight, if asked for. */
  frameWeights?: number[];
  /** The frames in error, if asked for. */
  failures?: Failure[];
  costs?: Costs;
  /** From a GPU, with `measurePace`: the fixed delays of its read-backs, which a larger job would not lengthen. */
  delayedSeconds?: number;
}

/** The sending half of the chain. It starts from random messages unless `messages` or `codewords` is given. */
export interface SendJob extends FrameSelection {
  code: PolarCode;
  channel: Channel;
  messages?: Uint8Array;
  codewords?: Uint8Array;
  /** Leave `variance` empty. */
  omitsNoise?: boolean;
  /** Room for the results, in memory that threads share. */
  into?: SentFrames;
}

/** One frame after another. `codewords` has the E bits sent, and it and the rest are in time order. */
export interface SentFrames {
  messages: Uint8Array;
  codewords: Uint8Array;
  /** One a symbol, or where they are complex two: re, im. */
  samples: Float32Array;
  /** With fading or a moving phase: each symbol's gain, as re, im. Like the samples, they include the pilots. */
  gains?: Float32Array;
  /** Each data symbol's true σ², or its crossover probability on the BSC. */
  variance: Float32Array;
}

export interface DecodeJob {
  code: PolarCode;
  decoder: DecoderSettings;
  channel: ChannelKind;
  input: 'samples' | 'llr';
  /** Finite values in time order: an LLR a bit, or samples as in {@link SentFrames}. */
  values: Float32Array;
  /** For samples. Default BPSK. */
  modulation?: Modulation;
  /** Each symbol's gain, as re, im. With gains, BPSK's samples are complex too. */
  gains?: Float32Array;
  /** Where the values have pilots, for a decoder that finds the gains. */
  pilots?: Pick<Link, 'pilots' | 'pilotFile'>;
  assumedNoise: number;
  /** Each symbol's noise level, for the genie. */
  trueNoise?: Float32Array;
  /** What to call each frame if a user's part fails on it. */
  frameNumbers?: number[];
  soft: boolean;
  /** How many of a list's words to return, with their probabilities. */
  candidates?: number;
  track: boolean;
  /** Room for the results, in memory that threads share. */
  into?: DecodedFrames;
}

/** One frame after another. Soft outputs have a value a bit sent, and tracks one a symbol, in time order. */
export interface DecodedFrames {
  /** K bits a frame, each 0 or 1. */
  messages: Uint8Array;
  /** 1 where the frame met its check, or has none. */
  passed: Uint8Array;
  /** 1 where a codeword's bits that are sent are all 0 or all 1, before any scrambling. */
  constant: Uint8Array;
  /** SCAN iterations used. SC counts 1, and each list pass 1 more. */
  iterations: Uint16Array;
  /** QP solves that fell back to the box window. */
  qpFailures: Uint16Array;
  /** From your own decoder: its count of work, which the report has in place of `iterations`. */
  work?: Float64Array;
  /** From a user's decoder: an index into `OWN_STATUSES`. */
  ownStatus?: Uint8Array;
  /** Where the decoder found the gains from pilots: its last estimate of each symbol's, as re, im, pilots included. */
  channelGains?: Float32Array;
  /** From SC and the lists, with `soft`, `candidates` or `rejectAbove`: the chance that the message is wrong. */
  errorProbability?: Float32Array;
  /** With `rejectAbove`: 1 where that chance is above it. */
  rejected?: Uint8Array;
  /** With `candidates`: so many messages a frame. The first is the decoded one, and the likeliest others follow. */
  candidates?: Uint8Array;
  /** The probability of each. It is 0 for a word that fails the CRC, and for the rows of zeros that follow a list's last word. */
  candidateProbabilities?: Float32Array;
  /** With `soft`: ln R₀, what the rest of the frame says of each code bit. */
  extrinsicLlr?: Float32Array;
  /** With `soft`: the channel's LLR of each code bit, plus the extrinsic one. */
  posteriorLlr?: Float32Array;
  /** With `track`: σ² (on the BSC, the crossover probability), estimated once more after the last iteration. */
  variance?: Float32Array;
  /** With `track`, for the window estimators: the ẑ² that the estimate rests on. */
  zSquared?: Float32Array;
  /** With `track`, for the window estimators: ṁ, one a frame. */
  halfWindow?: Uint16Array;
  /** With `track`, for the window estimators: w₁…w_m, one array a frame. */
  taps?: Float32Array[];
}

/** Genie-aided SC trials on the all-zero codeword, for the Monte Carlo construction. */
export interface TrialJob extends FrameSelection {
  n: number;
  pattern?: Pick<PolarCode, 'e' | 'rateMatching' | 'subBlocks' | 'unsent'>;
  channel: Channel;
}

/** What the GPU and the CPU both do. Calls may overlap, and only `screen` changes its job. */
export interface Backend {
  readonly info: BackendInfo;
  /** How many calls must be under way to keep it busy. */
  readonly concurrency: number;
  simulate(job: SimulateJob): Promise<Tally>;
  send(job: SendJob): Promise<SentFrames>;
  /** Hands the buffer of `values` to a worker thread, for `workOnPart` of src/decode/parts.ts. */
  screen(job: { values: Float32Array }): Promise<object>;
  decode(job: DecodeJob): Promise<DecodedFrames>;
  /** For each bit channel, its error probability summed over the trials. */
  sumBitErrors(job: TrialJob): Promise<Float64Array>;
  close(): Promise<void>;
}
