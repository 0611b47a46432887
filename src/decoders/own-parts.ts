// The host stages that call a user's noise profile, channel, estimator or decoder.
import { blockEncoder } from '../code/encoder.js';
import { payloadPositions } from '../code/message-layout.js';
import type { PolarCode } from '../code/polar-code.js';
import { slotsOf, softOutputs, softRegions } from '../code/stages/slots.js';
import { countCall, FrameView, type HostKernel, identity, readIdentity } from '../engine/plan/frame-view.js';
import {
  decided,
  intrinsic,
  message,
  noise,
  outcome,
  Outcome,
  samples,
  sentMessage,
  trueNoise,
  wordRegion,
} from '../engine/plan/regions.js';
import type { Shape } from '../engine/plan/shape.js';
import type { Setup, Stage, Table } from '../engine/plan/stage.js';
import { betweenIterations, isPlain, squaredNoise, zSquared } from '../estimators/symbols.js';
import { modulate } from '../link/constellations.js';
import type { Link } from '../link/modulation.js';
import { frameRandom, highWord, lowWord } from '../link/random.js';
import { believe, demap, receivedRegions } from '../link/stages/demap.js';
import { clamp, range } from '../link/tools.js';
import { callPart, type Expected, faultOf, type Part, type PartReference } from '../options/parts.js';
import { isWhole } from '../options/values.js';
import { type DecoderSetup, type DecodingRule, type Estimator, fixedPointShape } from './descriptors.js';

/** What an estimator is told of a frame. All arrays are in time order. */
export interface EstimatorInput {
  /** One a symbol. Complex ones are re, im, re, im, with the phase of the channel gain taken out. */
  samples: Float32Array;
  /** Each symbol's expected squared noise, given the decoder's beliefs. On the BSC, the probability that it was flipped. */
  zSquared: Float32Array;
  /** What the rest of the frame says of each bit sent. */
  extrinsicLlr: Float32Array;
  /** The iterations that the frame has had, from 1. */
  iteration: number;
}

/** A user's own estimator of the noise, for the option `decoder`. */
export interface OwnEstimator extends Part {
  base: 'scan';
  /** Called after each failed iteration. Returns each symbol's σ² for the next, or on the BSC its crossover probability. */
  estimate(frame: EstimatorInput): ArrayLike<number>;
}

export const OWN_STATUSES = ['unchecked', 'verified', 'settled', 'rejected', 'failed'] as const;

/** What a user's own decoder may return in place of the bits alone. */
export interface OwnDecoding {
  /** The K message bits, each 0 or 1, or the best guess at them. */
  bits: ArrayLike<number>;
  /**
   * `verified` or `settled`: a CRC holds, or only some check of the decoder's own. `failed`: its check does not hold.
   * `rejected`: it gives the frame up, which is then an error even if its bits are right. Default `unchecked`.
   */
  status?: 'unchecked' | 'verified' | 'settled' | 'rejected' | 'failed';
  /** A whole number below 2⁵³, in any unit, such as guesses or nodes visited. Default 1. */
  work?: number;
}

/** A user's own decoder, for the option `decoder`. */
export interface OwnDecoder extends Part {
  /**
   * Returns the K message bits, each 0 or 1, alone or with more. `llr` has ln(P(0)/P(1)) for each of the N bits of x = u·F^⊗n,
   * with the permutation, rate matching and scrambling undone. A 5G frame of two blocks has N for each.
   */
  decode(frame: { llr: Float32Array; code: PolarCode }): ArrayLike<number> | OwnDecoding;
}

/** What a host stage hands its kernel: the part, the frame's shape, and what else that kernel needs. */
type Data<More = object> = { part: PartReference; shape: Shape } & More;

const calling = <More>(kernel: string, costs: string, data: Data<More>, regions: Partial<Stage>): Stage => ({
  ...{ kernel, costs, onHost: true, data, ...regions },
  reads: { identity, ...regions.reads },
});

/** Larger variances and LLRs say no more. */
const MOST_OWN_VALUE = 1e20;

/** Fills a region of the time axis, with zeros after the given values. */
function fill(view: FrameView, region: string, { timeLength }: Shape, values: ArrayLike<number>): void {
  const held = (_: number, i: number): number => clamp(values[i] ?? 0, -MOST_OWN_VALUE, MOST_OWN_VALUE);
  view.write(region, new Float32Array(timeLength).map(held));
}

/** Fills a region with the variances that a part returns. */
function setLevels(view: FrameView, region: string, { part, shape }: Data, input: object): void {
  const accepts = (level: number): boolean => level >= 0 && level < Infinity;
  const expected = { length: shape.symbols, what: 'finite variances from 0', accepts };
  fill(view, region, shape, callPart(part, readIdentity(view).frame, input, expected));
}

export const drawOwnProfile = ({ channel: { part, noise }, shape }: Setup): Stage =>
  calling('ownProfile', 'draw', { part: part!, shape, noise }, { writes: { trueNoise } });

const ownProfile: HostKernel = (view, _, given) => {
  const data = given as Data<{ noise: number }>;
  const input = { length: data.shape.symbols, meanVariance: data.noise, ...frameRandom(readIdentity(view).words) };
  setLevels(view, 'trueNoise', data, input);
};

/** From the bits sent to beliefs. To all other stages the frame is BPSK, whose samples are the LLRs. */
export function transmitOnOwnChannel(setup: Setup): Stage[] {
  const { part, ownChannel, noise: variance } = setup.channel;
  const { bitOfSlot, sent } = slotsOf(setup);
  const data = { part: part!, shape: setup.shape, ...ownChannel, variance, bitOfSlot };
  return [
    calling('ownChannel', 'draw', data, { reads: { sent }, writes: { samples, trueNoise } }),
    believe(setup, samples),
  ];
}

const ownChannel: HostKernel = (view, _, data) => {
  const { part, shape, modulation, variance, bitOfSlot } = data as Data<Link & { variance: number; bitOfSlot: Table }>;
  const { words, frame } = readIdentity(view);
  const bits = new Uint8Array(shape.slots);
  view.readBits('sent', bitOfSlot, bits);
  const input = { symbols: new Float32Array(modulate(bits, modulation)), variance, ...frameRandom(words) };
  const expected = { length: shape.slots, what: 'LLRs', accepts: (llr: number) => !Number.isNaN(llr) };
  fill(view, 'samples', shape, callPart(part, frame, input, expected));
  view.write('trueNoise', new Float32Array(shape.timeLength).fill(variance));
};

/** It comes between SCAN's iterations, and SCAN keeps its messages meanwhile. */
function estimate(setup: DecoderSetup): Stage[] {
  const { extrinsicLlr, posteriorLlr } = softRegions;
  const reads = { ...receivedRegions(setup), extrinsicLlr, ...(isPlain(setup) ? { posteriorLlr } : { zSquared }) };
  const data = { part: setup.decoder.part!, shape: setup.shape };
  const call = calling('ownEstimator', 'window', data, { reads, writes: { noise, identity } });
  return [softOutputs(setup, 'held'), ...squaredNoise(setup), call, demap(setup, noise)];
}

export const calledEstimator: Estimator = {
  attempts: (setup, attempts) => betweenIterations(setup, attempts, estimate(setup)),
  track: estimate,
};

/** The paper's equation (10), for samples of ±1. */
function plainSquares(samples: Float32Array, posteriorLlr: Float32Array, isBsc: boolean): Float32Array {
  return samples.map((y, t) => {
    const pOne = 1 / (1 + Math.exp(posteriorLlr[t]));
    if (isBsc) return y < 0 ? 1 - pOne : pOne;
    return pOne * (y + 1) ** 2 + (1 - pOne) * (y - 1) ** 2;
  });
}

const ownEstimator: HostKernel = (view, _, data) => {
  const { symbols, slots, isBsc } = (data as Data).shape;
  const axes = ['samples', 'quadrature'].filter((axis) => view.has(axis)).map((axis) => view.copy(axis, symbols));
  const samples = new Float32Array(axes.length * symbols).map(
    (_, i) => axes[i % axes.length][Math.floor(i / axes.length)],
  );
  const zSquared = view.has('zSquared')
    ? view.copy('zSquared', symbols)
    : plainSquares(samples, view.copy('posteriorLlr', slots), isBsc);
  const input = { samples, zSquared, extrinsicLlr: view.copy('extrinsicLlr', slots), iteration: countCall(view) };
  setLevels(view, 'noise', data as Data, input satisfies EstimatorInput);
};

export const calledRule: DecodingRule = { feedback: 'decided', takesDynamicFrozen: true, attempts: () => [] };

/** What a user's decoder said of a frame: an index into {@link OWN_STATUSES}, and its work. */
export type Verdict = { status: number; work: number };
/** The status, and the halves of the work. */
export const verdict = wordRegion('verdict', () => 3);

export function readVerdict(view: FrameView): Verdict {
  const [status, low, high] = range(3).map((word) => view.words[view.at('verdict', word)]);
  return { status, work: low + 2 ** 32 * high };
}

export function asDecoding(result: unknown): OwnDecoding {
  const isRecord = Object.prototype.toString.call(result) === '[object Object]';
  return (isRecord ? result : { bits: result }) as OwnDecoding;
}

function faultOfDecoding(result: unknown, expected: Expected): string | undefined {
  const { bits, status = 'unchecked', work = 1, ...rest } = asDecoding(result);
  const [stray] = Object.keys(rest);
  if (stray) return `returned an object with ${stray}: return the bits, or { bits, status, work }`;
  if (bits === undefined) return `returned no bits: return ${expected.length}, even for a frame that it gives up`;
  if (!OWN_STATUSES.includes(status)) return `returned the status ${status}: return one of ${OWN_STATUSES.join(', ')}`;
  if (!isWhole(work, 0, Number.MAX_SAFE_INTEGER))
    return `returned the work ${work}: return a whole number from 0, below 2^53`;
  return faultOf(bits, expected);
}

/** It stands in for a rule and its check, and counts its errors. It needs an arithmetic whose beliefs are LLRs. */
export function callOwnDecoder({ code, decoder, shape }: DecoderSetup, knowsSent: boolean): Stage {
  const data = {
    part: decoder.part!,
    shape: { ...shape, ...fixedPointShape(decoder) },
    code,
    payload: payloadPositions(code),
  };
  return calling('ownDecoder', 'sc', data, {
    reads: { intrinsic, outcome, ...(knowsSent && { sentMessage }) },
    writes: { message, outcome, verdict },
    offers: { decided },
  });
}

const encoders = new WeakMap<PolarCode, ReturnType<typeof blockEncoder>>();

const ownDecoder: HostKernel = (view, _, data) => {
  const { part, shape, code, payload } = data as Data<{ code: PolarCode; payload: number[] }>;
  const { n, length, blocks, wordCount, stepsPerLlr = 1 } = shape;
  const beliefs = view.copy('intrinsic', blocks * length);
  const llr = new Float32Array(blocks * n).map((_, i) => beliefs[Math.floor(i / n) * length + (i % n)] / stepsPerLlr);
  const expected = { length: code.k, what: 'bits, 0 or 1', accepts: (bit: number) => bit === 0 || bit === 1 };
  const result = callPart(part, readIdentity(view).frame, { llr, code }, expected, faultOfDecoding);
  const { status = 'unchecked', work = 1, bits: returned } = asDecoding(result);
  const bits = Uint8Array.from(returned);
  function store(region: string, positions: number[], values: Uint8Array): void {
    for (let word = 0; word < blocks * wordCount; word++) view.words[view.at(region, word)] = 0;
    view.writeBits(region, positions, values);
  }
  store('message', payload, bits);
  if (!encoders.has(code)) encoders.set(code, blockEncoder(code));
  if (view.has('decided')) store('decided', range(blocks * n), encoders.get(code)!(bits));
  [OWN_STATUSES.indexOf(status), lowWord(work), highWord(work)].forEach(
    (word, i) => (view.words[view.at('verdict', i)] = word),
  );
  view.words[view.at('outcome', Outcome.passed)] = Number(status !== 'failed' && status !== 'rejected');
  view.words[view.at('outcome', Outcome.rejected)] = Number(status === 'rejected');
  if (!view.has('sentMessage')) return;
  const sent = new Uint8Array(code.k);
  view.readBits('sentMessage', payload, sent);
  view.words[view.at('outcome', Outcome.bitErrors)] = sent.reduce((errors, bit, i) => errors + (bit ^ bits[i]), 0);
};

export const PART_KERNELS = { ownProfile, ownChannel, ownEstimator, ownDecoder };
