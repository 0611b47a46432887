import { frameOf } from '../../backend/frames.js';
import { designVarianceAt } from '../../channel/capacity.js';
import {
  createDecoder,
  drawFrames,
  makeCode,
  tracksNoise,
  windowErrors,
  type Backend,
  type Decoded,
  type DecoderName,
  type PolarCode,
  type SentFrames,
  type SimulationConfig,
} from '../../index.js';
import { pickSettings } from '../../settings.js';
import { noisePoints } from '../../simulate/resolve-config.js';
import { CHANNEL_SHAPE } from '../../simulate/settings/channel.js';

/** Each step of the slider decodes the frame from the start. */
const MAX_STEPS = 40;
const SEARCHED_VALUES = 2 ** 18;

export interface FrameRequest {
  config: SimulationConfig;
  /** The index of the noise level. */
  point: number;
  decoder: DecoderName;
  frame: number;
}

/** The state after one iteration, and the estimate made from it. */
export interface Step extends Pick<Decoded, 'variance' | 'taps' | 'halfWindow'> {
  passed: boolean;
  /** Time slots whose decision is wrong, and message bits that are. */
  wrongSlots: number[];
  wrongBits: number[];
  windowErrors?: Float64Array;
}

export interface Inspection {
  request: FrameRequest;
  sent: SentFrames;
  steps: Step[];
}

let lastCode: { key: string; code: PolarCode } | undefined;

/** Draws and decodes the frames that `simulate` does at one point. */
async function pointTools(
  backend: Backend,
  { config, point, decoder }: FrameRequest,
  signal: AbortSignal,
): Promise<{
  draw(first: number, frames: number): Promise<SentFrames>;
  decode(sent: SentFrames, iterations: number, details: boolean): Promise<Decoded>;
}> {
  const { n, k, construction, systematic, bitReversed, crc, permutation, seed, rule, earlyStop } = config;
  const { variance, channel } = noisePoints(config)[point];
  const { noise } = channel;
  const shape = pickSettings(config, CHANNEL_SHAPE);
  const options = {
    n,
    k,
    construction,
    systematic,
    bitReversed,
    crc,
    permutation,
    channel: shape.channel,
    designVariance: config.designVariance ?? designVarianceAt({ variance, channel }),
  };
  const key = JSON.stringify([options, backend.info]);
  if (lastCode?.key !== key) lastCode = { key, code: await makeCode({ ...options, backend, signal }) };
  const { code } = lastCode;
  const level = shape.channel === 'bsc' ? { crossover: noise } : { channel: shape.channel, variance };
  return {
    draw: (firstFrame, frames) => drawFrames(code, frames, { ...shape, ...level, seed, firstFrame, backend, signal }),
    async decode({ samples }, iterations, details) {
      const instance = await createDecoder(code, {
        backend,
        decoder,
        rule,
        iterations,
        earlyStop,
        alpha: config.alpha[0],
      });
      return instance.decode(samples, {
        ...level,
        gain: 1,
        soft: details,
        track: details && tracksNoise(decoder),
        signal,
      });
    },
  };
}

function differing(length: number, differs: (index: number) => boolean): number[] {
  return Array.from({ length }, (_, index) => index).filter(differs);
}

export async function inspectFrame(backend: Backend, request: FrameRequest, signal: AbortSignal): Promise<Inspection> {
  const { draw, decode } = await pointTools(backend, request, signal);
  const { n, k, iterations, earlyStop } = request.config;
  const sent = await draw(request.frame, 1);
  const steps: Step[] = [];
  while (steps.length < Math.min(iterations, MAX_STEPS) && !(earlyStop && steps.at(-1)?.passed)) {
    const { messages, passed, posteriorLlr, variance, zSquared, taps, halfWindow } = await decode(
      sent,
      steps.length + 1,
      true,
    );
    steps.push({
      ...{ variance, taps, halfWindow, passed: passed[0] === 1, windowErrors: zSquared && windowErrors(zSquared) },
      wrongSlots: differing(n, (slot) => Number(posteriorLlr![slot] < 0) !== sent.codewords[slot]),
      wrongBits: differing(k, (bit) => messages[bit] !== sent.messages[bit]),
    });
  }
  return { request, sent, steps };
}

/** The first frame after the requested one that is decoded wrongly. It searches until it finds one or is aborted. */
export async function nextFailedFrame(
  backend: Backend,
  request: FrameRequest,
  signal: AbortSignal,
  onSearched: (frames: number) => void,
): Promise<number> {
  const { draw, decode } = await pointTools(backend, request, signal);
  const { n, k, iterations } = request.config;
  const frames = SEARCHED_VALUES / Math.max(n, 32);
  for (let first = request.frame + 1; ; first += frames) {
    const sent = await draw(first, frames);
    const { messages } = await decode(sent, iterations, false);
    const [failed] = differing(frames, (frame) =>
      frameOf(messages, frame, k).some((bit, i) => bit !== sent.messages[frame * k + i]),
    );
    if (failed !== undefined) return first + failed;
    onSearched(first + frames - request.frame - 1);
  }
}
