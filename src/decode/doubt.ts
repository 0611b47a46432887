// A list's probabilities hold only for true LLRs of a word of one known code. This file refuses the calls that cannot
// have those, and tests the LLRs of the others.
import { encode } from '../code/encoder.js';
import { bitsSent, blockCount, type PolarCode } from '../code/polar-code.js';
import { type DecoderSettings, weighsWords } from '../decoders/decoders.js';
import type { DecodedFrames } from '../engine/backend.js';
import { frameOf } from '../engine/frames.js';
import { findNoiseAxis } from '../link/noise.js';
import { range, sumOf } from '../link/tools.js';
import { InputError, type Note, say } from '../options/errors.js';
import type { Receiver } from './receiver.js';
import { type Decoded, type DecodeOptions, signalOf } from './request.js';

const MAX_CANDIDATE_BITS = 2 ** 20;

/** Why a list or SC cannot weigh these frames' words, with a remedy; or undefined if it can. */
export function whyUnweighed(
  { variants, cell }: Receiver,
  { rule }: DecoderSettings,
  call: DecodeOptions,
): Note | undefined {
  if (rule !== 'exact')
    return say`the metrics of min-sum and fixed point are no probabilities: use {rule exact} with no {quantize}`;
  if (call.input === 'bits' && signalOf(call).channel === 'bsc' && !findNoiseAxis(call) && !call.trueVariance)
    return say`hard bits do not show how far to trust them: give their {crossover}`;
  if (variants.length === 1) return undefined;
  const one = cell ? say`give the block's {scramble} and {scrambleOffset}` : say`give one size and one {rnti}`;
  return say`a search stops at the first code that passes, and does not weigh the others: ${one}`;
}

/** Whether a call gets each frame's `errorProbability`. It throws if the call asks for what cannot be had. */
export function givesDoubts(receiver: Receiver, decoder: DecoderSettings, call: DecodeOptions): boolean {
  const [{ candidates = 0, soft }, [code]] = [call, receiver.variants];
  const asked = candidates ? 'candidates' : decoder.rejectAbove === undefined ? soft && 'soft' : 'rejectAbove';
  if (!asked || !weighsWords(decoder.name)) return false;
  const obstacle = whyUnweighed(receiver, decoder, call) ?? (candidates > 1 && whyTooMany(code, decoder, candidates));
  if (obstacle) throw new InputError(say`${obstacle}, or drop {${asked}}`, asked);
  return true;
}

function whyTooMany(code: PolarCode, { name, list }: DecoderSettings, count: number): Note | undefined {
  if (blockCount(code) > 1) return 'a frame of two code blocks has a list for each, and none of its own: ask for 1';
  if (code.blind) return say`with no RNTI, each candidate would imply its own: give the {rnti}`;
  if (count > list)
    return say`${name} holds ${list} of the ${count} candidates: give ${name === 'sc' ? say`{decoder scl} and ` : ''}{list ${count}}`;
  if (count * code.k <= MAX_CANDIDATE_BITS) return undefined;
  return `a frame's candidates may have 2²⁰ bits in all: ask for at most ${Math.floor(MAX_CANDIDATE_BITS / code.k)}`;
}

/** So many of a call's first bits test its LLRs. */
const TESTED_BITS = 2 ** 15;
/** A scale that is out by less than this factor goes unremarked. */
const TOLERANCE = 1.15;
/** Another scale must be e to this power times as likely. */
const LEAST_EVIDENCE = 12;
/** Nearer to 1, a doubt no longer shows how far the word falls short of all the others together. */
const TELLING_DOUBT = 0.999;
/** LLRs that are too small do no harm while every frame is surer than this. */
const NO_DOUBT = 1e-6;
/** In uneven noise, LLRs from this size up are too large even where the scale is right on the whole. */
const LARGE_LLR = 4;

export const testedFrames = (code: PolarCode): number => Math.max(4, Math.ceil(TESTED_BITS / bitsSent(code)));

/** LLRs of about one value, which is positive if they favour the decoded word. */
interface Group {
  llr: number;
  count: number;
}

/** The highest bits of a float sort it into one of 16 groups an octave. */
const GROUP_BITS = 13;

function groupsOf(llrs: Float32Array): Group[] {
  const [counts, sums] = [new Uint32Array(2 ** GROUP_BITS), new Float64Array(2 ** GROUP_BITS)];
  const [words, used] = [new Uint32Array(llrs.buffer), [] as number[]];
  for (let i = 0; i < llrs.length; i++) {
    const group = words[i] >>> (32 - GROUP_BITS);
    if (counts[group]++ === 0) used.push(group);
    sums[group] += llrs[i];
  }
  return used.map((group) => ({ llr: sums[group] / counts[group], count: counts[group] }));
}

/** ln of the chance that an LLR gives to the bit that it is positive for. */
const logChance = (llr: number): number => Math.min(0, llr) - Math.log1p(Math.exp(-Math.abs(llr)));

/** A true LLR L has the wrong sign once in 1 + e^|L|. This is the divisor with which the LLRs expect as much as they get. */
function likeliestExcess(groups: Group[]): number {
  // One made-up contradiction keeps it above 0 where the words have none.
  const least = Math.min(...groups.map(({ llr }) => Math.abs(llr)));
  let excess = 1;
  for (let step = 2 ** 32; step > 1.005; step = Math.sqrt(step))
    excess *= sumOf(groups, ({ llr, count }) => (count * llr) / (1 + Math.exp(llr / excess))) > least ? 1 / step : step;
  return excess;
}

/**
 * Tests the LLRs of some frames that have soft outputs. A wrong word fits its LLRs too well. So a divisor counts
 * only if, with it, the decoded words alone are far likelier than all words together are without it.
 */
export function testLlrs(code: PolarCode, decoded: DecodedFrames): Pick<Decoded, 'llrExcess' | 'largeLlrExcess'> {
  const { messages, passed, constant, posteriorLlr, extrinsicLlr, errorProbability } = decoded;
  const [bits, words] = [bitsSent(code), encode(code, messages)];
  const live = range(passed.length).filter((frame) => !constant[frame]);
  const frames = live.filter((frame) => passed[frame]);
  const llrs = new Float32Array(frames.length * bits);
  frames.forEach((frame, row) => {
    for (let i = row * bits, at = frame * bits; i < (row + 1) * bits; i++, at++)
      llrs[i] = (1 - 2 * words[at]) * (posteriorLlr![at] - extrinsicLlr![at]) || 0;
  });
  /** ln of the decoded word's share of all words' probability. */
  function logShare(frame: number, row: number): number {
    const doubt = errorProbability![frame];
    if (doubt < TELLING_DOUBT) return Math.log(1 - doubt);
    // LLRs that single out no word give each of the code's 2^K about 2^−E.
    const ofWord = frameOf(llrs, row, bits).reduce((sum, llr) => sum + logChance(llr), 0);
    return Math.min(Math.log(1 - TELLING_DOUBT), ofWord + (bits - code.k) * Math.LN2);
  }
  // A CRC picks out the quieter frames, which can make any divisor likelier by the inverse of their share.
  const handicap = -sumOf(frames, (frame, row) => logShare(frame, row) + Math.log(frames.length / live.length));
  const [all, hasDoubts] = [groupsOf(llrs), frames.some((frame) => errorProbability![frame] > NO_DOUBT)];
  function excessAbove(size: number): number | undefined {
    const groups = all.filter(({ llr }) => Math.abs(llr) > size);
    const excess = likeliestExcess(groups);
    const evidence = sumOf(groups, ({ llr, count }) => count * (logChance(llr / excess) - logChance(llr))) - handicap;
    const matters = excess > TOLERANCE || (excess < 1 / TOLERANCE && size === 0 && hasDoubts);
    return matters && evidence > LEAST_EVIDENCE ? excess : undefined;
  }
  const [llrExcess, largeLlrExcess] = [0, LARGE_LLR].map(excessAbove);
  return llrExcess ? { llrExcess } : largeLlrExcess ? { largeLlrExcess } : {};
}
