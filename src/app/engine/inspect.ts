import { equalised } from '../../decode/symbols.js';
import { hasCheck, isToldNoise, iterates } from '../../decoders/decoders.js';
import { designPointCode } from '../../design/design-code.js';
import type { DecodedFrames, DecodeJob } from '../../engine/backend.js';
import { frameOf } from '../../engine/frames.js';
import { findsGains } from '../../estimators/gains.js';
import {
  type Backend,
  bitsSent,
  type DecoderName,
  encode,
  type PolarCode,
  type SentFrames,
  type SimulationConfig,
  tracksNoise,
  windowErrors,
} from '../../index.js';
import { CHANNELS } from '../../link/channel.js';
import { hasFrame, isComplex, pilotLayout, type PilotLayout, unitGains, withoutPilots } from '../../link/modulation.js';
import { noisePoints, restoreConfig } from '../../simulate/config/experiment.js';
import { pointJob } from '../../simulate/run.js';

/** Each step of the slider decodes the frame from the start, so past this many only the last is shown. */
const MAX_STEPS = 50;
const SEARCHED_VALUES = 2 ** 18;

/** What the worker gives each of its tasks. */
export interface TaskHooks<Report> {
  backend: Backend;
  signal: AbortSignal;
  onProgress(report: Report): void;
}

export interface FrameRequest {
  config: SimulationConfig;
  /** The index of the noise level. */
  point: number;
  decoder: DecoderName;
  /** From 0. */
  frame: number;
}

/** The state after one iteration, and the estimate made from it. */
export interface Step extends Pick<DecodedFrames, 'variance' | 'taps' | 'halfWindow' | 'channelGains'> {
  /** Undefined for a decoder with no check. */
  passed?: boolean;
  iteration: number;
  /** Bits sent whose decision is wrong, and message bits that are. */
  wrongSlots: number[];
  wrongBits: number[];
  windowErrors?: Float64Array;
}

export interface Inspection {
  request: FrameRequest;
  sent: SentFrames;
  /** Complex samples, divided by their gains. */
  constellation?: Float32Array;
  steps: Step[];
  stepsAreRounds: boolean;
}

let lastCode: { key: string; code: PolarCode } | undefined;

interface PointTools {
  code: PolarCode;
  /** Whether a step is a round of the gain tracker, and not an iteration of SCAN or BP. */
  stepsAreRounds: boolean;
  mostSteps: number;
  layout: PilotLayout;
  draw(first: number, frames: number): Promise<SentFrames>;
  /** With a number of steps, soft outputs and tracks come too. */
  decode(sent: SentFrames, steps?: number): Promise<DecodedFrames>;
}

/** Draws and decodes the frames that `simulate` does at one point. */
async function pointTools(backend: Backend, request: FrameRequest, signal: AbortSignal): Promise<PointTools> {
  const { point, decoder: name } = request;
  // The decoder may be one that the run does not have, and that its code does not suit.
  const config = restoreConfig({ ...request.config, decoder: name });
  const { variance, channel } = noisePoints(config)[point];
  const key = JSON.stringify([{ ...request.config, trace: channel.trace?.id }, variance, backend.info]);
  const hooks = { backend: async () => backend, signal };
  if (lastCode?.key !== key) lastCode = { key, code: await designPointCode(config, { variance, channel }, hooks) };
  const { code } = lastCode;
  const variant = { decoder: name, alpha: config.alpha[0], list: config.list[0], csi: config.csi?.at(-1) };
  const { decoder, assumedNoise, seed } = pointJob(config, code, channel, variant);
  const layout = pilotLayout(channel, bitsSent(code));
  const pilots = findsGains(decoder) ? { pilots: config.pilots, pilotFile: config.pilotFile } : undefined;
  const stepsAreRounds = decoder.csi === 'tracked' && !iterates(name);
  const dataOf = (values: Float32Array): Float32Array =>
    hasFrame(channel) && !pilots ? withoutPilots(values, layout) : values;
  return {
    ...{ code, layout, stepsAreRounds },
    mostSteps: stepsAreRounds ? decoder.gainRounds + 1 : decoder.iterations,
    draw: (first, frames) => backend.send({ code, channel, seed, first, frames, stride: 1 }),
    decode({ samples, gains: drawn, variance: levels }, steps) {
      signal.throwIfAborted();
      // BPSK is complex only with gains.
      const told = pilots ? undefined : (drawn ?? (hasFrame(channel) ? unitGains(samples) : undefined));
      const limit = steps && (stepsAreRounds ? { gainRounds: steps - 1 } : { iterations: steps });
      const job: DecodeJob = {
        code,
        assumedNoise,
        gains: told && dataOf(told),
        pilots,
        channel: channel.channel,
        modulation: config.modulation,
        decoder: { ...decoder, ...(limit || {}), wide: decoder.wide ?? false },
        input: 'samples',
        values: dataOf(samples),
        trueNoise: isToldNoise(name) ? levels : undefined,
        // Soft outputs would make a list run whole, which is not what the run did.
        soft: Boolean(steps) && iterates(name),
        track: Boolean(steps) && tracksNoise(name) && !CHANNELS[channel.channel].showsNoise,
      };
      return backend.decode(job);
    },
  };
}

function differing(length: number, differs: (index: number) => boolean): number[] {
  return Array.from({ length }, (_, index) => index).filter(differs);
}

export async function inspectFrame(request: FrameRequest, { backend, signal }: TaskHooks<never>): Promise<Inspection> {
  const { code, layout, stepsAreRounds, mostSteps, draw, decode } = await pointTools(backend, request, signal);
  const { config, decoder } = request;
  const sent = await draw(request.frame, 1);
  const steps: Step[] = [];
  for (let isOver = false; !isOver;) {
    const isLast = !(iterates(decoder) || stepsAreRounds) || steps.length + 1 >= Math.min(mostSteps, MAX_STEPS);
    const decoded = await decode(sent, isLast ? mostSteps : steps.length + 1);
    const { messages, passed, posteriorLlr, variance, zSquared, taps, halfWindow, iterations, channelGains } = decoded;
    const decided = posteriorLlr ? Uint8Array.from(posteriorLlr, (llr) => Number(llr < 0)) : encode(code, messages);
    steps.push({
      variance,
      taps,
      halfWindow,
      channelGains,
      iteration: stepsAreRounds ? steps.length : iterations[0],
      windowErrors: zSquared && windowErrors(zSquared),
      passed: hasCheck(decoder, code.crc) ? passed[0] === 1 : undefined,
      wrongSlots: differing(bitsSent(code), (slot) => decided[slot] !== sent.codewords[slot]),
      wrongBits: differing(code.k, (bit) => messages[bit] !== sent.messages[bit]),
    });
    isOver = isLast || (config.earlyStop && passed[0] === 1 && hasCheck(decoder, code.crc));
  }
  const constellation = isComplex(config) ? withoutPilots(equalised(sent.samples, 2, sent.gains), layout) : undefined;
  return { request, sent, steps, stepsAreRounds, constellation };
}

/** The first frame after the requested one that is decoded wrongly. It searches until it finds one or is aborted. */
export async function nextFailedFrame(
  request: FrameRequest,
  { backend, signal, onProgress }: TaskHooks<number>,
): Promise<number> {
  const { code, draw, decode } = await pointTools(backend, request, signal);
  const { n, k } = code;
  const frames = Math.ceil(SEARCHED_VALUES / Math.max(n, bitsSent(code), 32));
  for (let first = request.frame + 1; ; first += frames) {
    const sent = await draw(first, frames);
    const { messages } = await decode(sent);
    const [failed] = differing(frames, (frame) =>
      frameOf(messages, frame, k).some((bit, i) => bit !== sent.messages[frame * k + i]),
    );
    if (failed !== undefined) return first + failed;
    onProgress(first + frames - request.frame - 1);
  }
}
