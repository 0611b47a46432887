import { createDecoder, type Decoded, type DecoderOptions } from '../../decode/decoder.js';
import { DECODE_SETTINGS } from '../../decode/request.js';
import { type DecoderName, hasSoftOutputs, isToldNoise, tracksNoise } from '../../decoders/decoders.js';
import type { Rule } from '../../decoders/descriptors.js';
import type { CodeOptions } from '../../design/code-settings.js';
import { makeCode } from '../../design/make-code.js';
import type { ChannelKind, ChannelOptions } from '../../link/channel.js';
import type { NoiseOptions } from '../../link/noise.js';
import { pickSettings } from '../../options/setting.js';
import { drawFrames } from '../../simulate/transmit.js';
import type { Backend } from '../backend.js';

export interface Verdict {
  passed: boolean;
  detail: string;
}

export type Noise = ChannelOptions & NoiseOptions & { channel?: ChannelKind };

export interface Pair {
  gpu: Backend;
  cpu: Backend;
}

/** A name, and its check. The GPU of `onHost` solves W²SCAN's QP on the host, and that of `onGpu` by itself. */
export type Check = [name: string, run: (onHost: Pair, onGpu: Pair) => Promise<Verdict>];

export const FRAMES = 67;
export const CODE = { n: 256, k: 120, crc: 'crc11', permutation: 1, designVariance: 0.6 } as const;
export const AWGN: Noise = { variance: 0.65 };
export const BSC: Noise = { crossover: 0.07 };
/** Far above rounding, and far below what a wrong formula does. */
export const TOLERANCE = 0.01;
/** Rounding decides near ties and sends failing frames their own way, so a few frames may differ. */
export const LEAST_AGREEMENT = 0.92;
export const LLR_CUT = 20;

/** The share of frames in which all values agree. */
export function agreement(a: ArrayLike<number>, b: ArrayLike<number>, tolerance = 0, cut = Infinity): number {
  const held = (value: number): number => Math.max(-cut, Math.min(cut, value));
  const differing = new Set<number>();
  for (let i = 0; i < b.length; i++) {
    if (!(Math.abs(held(a[i]) - held(b[i])) <= tolerance * Math.max(1, Math.abs(held(b[i])))))
      differing.add(Math.floor((i * FRAMES) / b.length));
  }
  return 1 - differing.size / FRAMES;
}

export function verdict(shares: Record<string, number>, least: number): Verdict {
  const [worst, share] = Object.entries(shares).reduce((a, b) => (b[1] < a[1] ? b : a));
  const detail =
    share === 1 ? `all ${FRAMES} frames agree` : `${Math.round(share * FRAMES)} of ${FRAMES} frames agree in ${worst}`;
  return { passed: share >= least, detail };
}

export async function checkDrawing(
  { gpu, cpu }: Pair,
  noise: Noise,
  codeOptions: CodeOptions = CODE,
): Promise<Verdict> {
  const code = await makeCode(codeOptions);
  const [ours, theirs] = await Promise.all(
    [gpu, cpu].map((backend) => drawFrames(code, FRAMES, { ...noise, backend, firstFrame: 2 ** 32 - 5 })),
  );
  return verdict(
    {
      messages: agreement(ours.messages, theirs.messages),
      codewords: agreement(ours.codewords, theirs.codewords),
      'noise levels': agreement(ours.variance, theirs.variance, TOLERANCE / 10),
      samples: agreement(ours.samples, theirs.samples, TOLERANCE / 2),
      ...(theirs.gains && { gains: agreement(ours.gains!, theirs.gains, TOLERANCE / 2) }),
    },
    1,
  );
}

/** Two iterations show an estimate's effect, and end before a failing frame turns chaotic. */
export async function checkDecoder(
  { gpu, cpu }: Pair,
  settings: DecoderOptions & { decoder: DecoderName },
  noise: Noise = AWGN,
  codeOptions: CodeOptions = CODE,
): Promise<Verdict> {
  const name = settings.decoder;
  const code = await makeCode(codeOptions);
  const { samples, gains, variance } = await drawFrames(code, FRAMES, { ...noise, backend: cpu });
  const soft = hasSoftOutputs(name);
  const options = {
    ...pickSettings(noise, DECODE_SETTINGS),
    channelGains: noise.pilots ? undefined : gains,
    soft,
    track: tracksNoise(name),
    trueVariance: isToldNoise(name) ? variance : undefined,
  };
  const decodeOn = async (backend: Backend): Promise<Decoded> =>
    (await createDecoder(code, { backend, iterations: 2, ...settings })).decode(samples, options);
  const [ours, theirs] = await Promise.all([gpu, cpu].map(decodeOn));
  return verdict(
    {
      messages: agreement(ours.messages, theirs.messages),
      checks: agreement(ours.passed, theirs.passed),
      iterations: agreement(ours.iterations, theirs.iterations),
      ...(soft && { 'extrinsic LLRs': agreement(ours.extrinsicLlr!, theirs.extrinsicLlr!, TOLERANCE, LLR_CUT) }),
      ...(theirs.channelGains && { gains: agreement(ours.channelGains!, theirs.channelGains, TOLERANCE) }),
      ...(theirs.variance && { 'noise tracks': agreement(ours.variance!, theirs.variance, TOLERANCE) }),
    },
    LEAST_AGREEMENT,
  );
}

export function decoderCheck(decoder: DecoderName, rule: Rule = 'exact', noise = AWGN): Check {
  return [
    `${decoder}, ${rule} rule${noise === BSC ? ', BSC' : ''}`,
    (pair) => checkDecoder(pair, { decoder, rule }, noise),
  ];
}
