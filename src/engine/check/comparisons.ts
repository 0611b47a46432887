// The ways in which the self-check compares a GPU with the CPU.

import { createDecoder, type DecoderOptions } from '../../decode/decoder.js';
import { DECODE_SETTINGS } from '../../decode/request.js';
import { type DecoderName, isToldNoise, iterates, takesSetting, tracksNoise } from '../../decoders/decoders.js';
import { decoderSettings } from '../../decoders/settings.js';
import type { CodeOptions } from '../../design/code-settings.js';
import { makeCode } from '../../design/make-code.js';
import {
  type Channel,
  type ChannelKind,
  type ChannelOptions,
  PAPER_SHAPE,
  stationaryChannel,
  type Tilts,
} from '../../link/channel.js';
import type { NoiseOptions } from '../../link/noise.js';
import { clamp } from '../../link/tools.js';
import { dashed, pickSettings } from '../../options/setting.js';
import { resolveConfig } from '../../simulate/config/experiment.js';
import type { ResultPoint } from '../../simulate/results/results.js';
import { simulate, type SimulateOptions } from '../../simulate/simulate.js';
import { drawFrames } from '../../simulate/transmit.js';
import type { Backend, SimulateJob, Tally } from '../backend.js';
import { frameOf } from '../frames.js';

/** What a back end gave, by the name that a verdict uses for it. */
type Seen = Record<string, ArrayLike<number> | undefined>;

export interface Comparison {
  /** Runs once on each back end. Frames to decode are drawn on `cpu`, so that both get the same. */
  observe(backend: Backend, cpu: Backend): Promise<Seen>;
  judge(ours: Seen, theirs: Seen): { passed: boolean; detail: string };
}

export type Noise = ChannelOptions & NoiseOptions & { channel?: ChannelKind };
type Decoding = DecoderOptions & { decoder: DecoderName; candidates?: number };

const FRAMES = 67;
const SOME_FRAMES = { seed: 1, first: 0, stride: 1, frames: FRAMES };
export const CODE = { n: 256, k: 120, crc: 'crc11', permutation: 1, designVariance: 0.6 } as const;
export const AWGN: Noise = { variance: 0.65 };
/** Far above rounding, and far below what a wrong formula does. */
const TOLERANCE = 0.01;
/** Relative, or absolute below 1. All else must be equal. */
const TOLERANCES: Record<string, number> = {
  ...{ 'noise levels': TOLERANCE / 10, weights: TOLERANCE / 10, samples: TOLERANCE / 2, gains: TOLERANCE / 2 },
  ...{ 'extrinsic LLRs': TOLERANCE, 'found gains': TOLERANCE, 'noise tracks': TOLERANCE },
  ...{ 'logs of doubts': TOLERANCE, 'logs of probabilities': TOLERANCE },
};
/** Rounding decides near ties and sends failing frames their own way, so a few frames may differ. */
const MOST_FRAMES = 0.92;
const LLR_CUT = 20;
const logOf = (probability: number): number => Math.max(Math.log(probability), -LLR_CUT);

/** Passes if all values agree in this share of the frames. */
const agreeIn =
  (least: number): Comparison['judge'] =>
  (ours, theirs) => {
    const counts = Object.entries(theirs).map(([name, values = []]) => {
      const differing = new Set<number>();
      for (let i = 0; i < values.length; i++) {
        const allowed = (TOLERANCES[name] ?? 0) * Math.max(1, Math.abs(values[i]));
        if (!(Math.abs(ours[name]![i] - values[i]) <= allowed)) differing.add(Math.floor((i * FRAMES) / values.length));
      }
      return { name, count: FRAMES - differing.size };
    });
    const { name, count } = counts.reduce((worst, next) => (next.count < worst.count ? next : worst));
    const detail = count === FRAMES ? `all ${FRAMES} frames agree` : `${count} of ${FRAMES} frames agree in ${name}`;
    return { passed: count >= least * FRAMES, detail };
  };

export const drawing = (noise: Noise, code: CodeOptions = CODE): Comparison => ({
  async observe(backend) {
    const options = { ...noise, backend, firstFrame: 2 ** 32 - 5 };
    const { variance, ...drawn } = await drawFrames(await makeCode(code), FRAMES, options);
    return { ...drawn, 'noise levels': variance };
  },
  judge: agreeIn(1),
});

const atMost = (iterations: number, name: DecoderName): DecoderOptions => (iterates(name) ? { iterations } : {});

/** Two iterations show an estimate's effect, and end before a failing frame turns chaotic. */
export const decoding = (
  { candidates, ...settings }: Decoding,
  noise = AWGN,
  codeOptions: CodeOptions = CODE,
): Comparison => ({
  async observe(backend, cpu) {
    const [name, code] = [settings.decoder, await makeCode(codeOptions)];
    const { samples, gains, variance } = await drawFrames(code, FRAMES, { ...noise, backend: cpu });
    const decoder = await createDecoder(code, { backend, ...atMost(2, name), ...settings });
    const decoded = await decoder.decode(samples, {
      ...pickSettings(noise, DECODE_SETTINGS),
      channelGains: noise.pilots ? undefined : gains,
      soft: iterates(name) || Boolean(candidates),
      ...(candidates && { candidates }),
      track: tracksNoise(name),
      trueVariance: isToldNoise(name) ? variance : undefined,
    });
    return {
      messages: decoded.messages,
      checks: decoded.passed,
      iterations: decoded.iterations,
      'extrinsic LLRs': decoded.extrinsicLlr?.map((llr) => clamp(llr, -LLR_CUT, LLR_CUT)),
      'logs of doubts': decoded.errorProbability?.map(logOf),
      rejections: decoded.errorProbability && decoded.status.map((status) => Number(status === 'rejected')),
      candidates: decoded.candidates,
      'logs of probabilities': decoded.candidateProbabilities?.map(logOf),
      'found gains': decoded.channelGains,
      'noise tracks': decoded.variance,
    };
  },
  judge: agreeIn(MOST_FRAMES),
});

/** The LLRs are the samples times `scale`. In fixed point nothing is rounded, so everything must be equal. */
export const decodingLlrs = (settings: Decoding, scale: number): Comparison => ({
  async observe(backend, cpu) {
    const code = await makeCode(CODE);
    const llrs = (await drawFrames(code, FRAMES, { ...AWGN, backend: cpu })).samples.map((sample) => sample * scale);
    const soft = iterates(settings.decoder) && Boolean(settings.quantize);
    const decoder = await createDecoder(code, { backend, ...atMost(3, settings.decoder), ...settings });
    const { messages, iterations, extrinsicLlr } = await decoder.decode(llrs, { input: 'llr', soft });
    return { messages, iterations, 'whole LLRs': extrinsicLlr };
  },
  judge: agreeIn(settings.quantize ? 1 : MOST_FRAMES),
});

/**
 * An erased bit's LLR is 0, and must stay a tie however a card rounds. Frames are compared by whether they come out right:
 * after a wrong guess, certain beliefs contradict each other and rounding may decide.
 */
export const keepingTies = (decoder: DecoderName, othersAreNoisy: boolean): Comparison => ({
  async observe(backend, cpu) {
    const [code, soft] = [await makeCode(CODE), iterates(decoder)];
    const erased = await drawFrames(code, FRAMES, { erasure: 0.38, profile: 'stationary', backend: cpu });
    const noisy = await drawFrames(code, FRAMES, { variance: 0.15, profile: 'stationary', backend: cpu });
    const llrs = erased.samples.map((y, i) => (othersAreNoisy ? (y * y * 2 * noisy.samples[i]) / 0.15 : 40 * y));
    const list = takesSetting(decoder, 'list') ? 4 : undefined;
    const made = await createDecoder(code, { backend, decoder, ...atMost(3, decoder), list, wide: false });
    const { messages, passed, extrinsicLlr } = await made.decode(llrs, { input: 'llr', soft });
    const isRight = (_: number, frame: number): number =>
      Number(frameOf(messages, frame, code.k).every((bit, i) => bit === erased.messages[frame * code.k + i]));
    const ties = othersAreNoisy ? undefined : extrinsicLlr?.map((llr) => Number(llr === 0));
    return { 'right messages': passed!.map(isRight), checks: passed, ties };
  },
  judge: agreeIn(iterates(decoder) ? 1 : MOST_FRAMES),
});

const TILTS: Tilts = {
  mixture: [
    ...[0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.15].map((strength) => ({ states: strength, noise: strength })),
    { states: 0.1, noise: 0, disguiseAbove: 2.5 },
  ],
  losses: [-0.4, -0.2, 0],
};

/** The channel must be so bad that every frame fails, and so shows its weight. */
export const weighing = (shape: Partial<Channel> & { noise: number }): Comparison => ({
  async observe(backend) {
    const job: SimulateJob = {
      ...{ ...SOME_FRAMES, code: await makeCode(CODE), assumedNoise: shape.noise, weigh: true },
      channel: { ...PAPER_SHAPE, lambda: 20, states: [2, 3, 4], tilts: TILTS, ...shape },
      decoder: decoderSettings(resolveConfig({ variance: 1 }), { decoder: 'sc' }),
    };
    const [{ samples }, { failures }] = [await backend.send(job), await backend.simulate(job)];
    return { samples, weights: failures!.map(({ weight }) => Math.log(weight!)) };
  },
  judge: agreeIn(1),
});

/** A whole simulation. Each of `counts` may be off by `slack`, beside the tolerance. */
export const counting = (
  options: SimulateOptions,
  counts: (keyof Tally & keyof ResultPoint)[],
  slack: number,
): Comparison => ({
  async observe(backend) {
    const { points } = await simulate({ ...CODE, ...options, backend });
    return Object.fromEntries(counts.map((count) => [count, [Number(points[0][count])]]));
  },
  judge(...sides) {
    const [ours, theirs] = sides.map((seen) => counts.map((count) => seen[count]![0]));
    return {
      passed: theirs.every((count, i) => Math.abs(ours[i] - count) <= slack + TOLERANCE * count),
      detail: `${counts.map((count, i) => `${ours[i]} ${dashed(count).replace('-', ' ')}`).join(', ')}; the CPU has ${theirs.join(', ')}`,
    };
  },
});

export const constructing: Comparison = {
  observe: async (backend) => ({
    sums: await backend.sumBitErrors({ ...SOME_FRAMES, n: CODE.n, channel: stationaryChannel('awgn', 0.6) }),
  }),
  judge({ sums: ours }, { sums }) {
    const { length } = Array.from(sums!).filter((sum, bit) => Math.abs(ours![bit] - sum) <= TOLERANCE * sum + 1e-9);
    return { passed: length === CODE.n, detail: `${length} of ${CODE.n} bit channels agree` };
  },
};
