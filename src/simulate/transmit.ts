import { defineCode } from '../code/define-code.js';
import { countBitFrames } from '../code/encoder.js';
import { bitsSent, type PolarCode } from '../code/polar-code.js';
import type { SendJob, SentFrames } from '../engine/backend.js';
import { type CallOptions, emptySentFrames, fillInChunks } from '../engine/frames.js';
import { chunkSizes } from '../engine/job-sizes.js';
import { splitEngineOptions, withBackend } from '../engine/open-backend.js';
import type { EngineOptions } from '../engine/settings.js';
import { CHANNEL_SETTINGS, type ChannelOptions } from '../link/channel.js';
import { symbolsPerFrame } from '../link/constellations.js';
import { dataShare, pilotLayout, turnPi2 } from '../link/modulation.js';
import { NOISE_SETTINGS, type NoiseOptions, resolveChannel } from '../link/noise.js';
import { PART_SETTINGS } from '../options/parts.js';
import { type PluginOptions, resolve } from '../options/resolve.js';
import type { OptionsOf, SettingTable } from '../options/setting.js';
import { wholeNumber } from '../options/values.js';
import { RUN_SETTINGS } from './config/experiment.js';

/** The most symbols that one call returns: 1 GiB of samples. */
const MAX_SYMBOLS = 2 ** 28;

export const SENDING_SETTINGS = {
  seed: {
    ...RUN_SETTINGS.seed,
    default: undefined,
    whenAbsent: 'a new one, which is reported; for drawFrames 1',
    help: 'Picks the noise. One seed gives the same noise on any machine.',
  },
  firstFrame: {
    type: wholeNumber(0),
    default: 0,
    help: "The index of the first frame. A frame's noise depends only on the seed and its index.",
  },
} satisfies SettingTable;

const TRANSMIT_SETTINGS = { ...CHANNEL_SETTINGS, ...NOISE_SETTINGS, ...SENDING_SETTINGS, ...PART_SETTINGS };

/** The options of `transmit` and `drawFrames`: the channel's, one noise level, the seed, and the back end's. */
export interface TransmitOptions
  extends ChannelOptions, NoiseOptions, OptionsOf<typeof SENDING_SETTINGS>, PluginOptions, EngineOptions, CallOptions {}

/** A power of two that stands for what a frame costs. */
export const workingLength = (code: PolarCode): number => Math.max(code.n, 2 ** Math.ceil(Math.log2(bitsSent(code))));

async function send(
  code: PolarCode,
  frames: number,
  bits: Pick<SendJob, 'messages' | 'codewords'>,
  options: TransmitOptions,
  usualSeed = RUN_SETTINGS.seed.default,
): Promise<[SentFrames, SendJob]> {
  const [engine, { signal, onProgress, ...rest }] = splitEngineOptions(options);
  const { given, tie } = await resolve(TRANSMIT_SETTINGS, rest);
  const { seed = usualSeed, firstFrame: first = 0 } = given;
  wholeNumber(0, Math.floor(MAX_SYMBOLS / bitsSent(code))).check(frames, 'frames');
  const { channel } = resolveChannel(
    { ...given, nr: code.nr },
    (code.k / bitsSent(code)) * dataShare(given, bitsSent(code)),
  );
  const omitsNoise = Boolean(bits.codewords ?? bits.messages) && channel.profile === 'stationary' && !channel.part;
  const job: SendJob = tie({ code, channel, seed, first, stride: 1, frames, omitsNoise });
  const sent = await withBackend({ ...engine, signal, passes: 1 }, (backend) =>
    fillInChunks(
      backend,
      emptySentFrames({ ...job, ...bits }),
      frames,
      chunkSizes(backend, workingLength(code), frames, engine.batch),
      { signal, onProgress },
      (first, end, into) =>
        backend.send({
          ...job,
          into,
          first: job.first + first,
          frames: end - first,
          messages: bits.messages?.slice(first * code.k, end * code.k),
          codewords: bits.codewords?.slice(first * bitsSent(code), end * bitsSent(code)),
        }),
    ),
  );
  if (channel.modulation === 'pi2bpsk') sent.samples = turnPi2(sent.samples, pilotLayout(channel, bitsSent(code)), 1);
  return [sent, job];
}

/** What `transmit` returns: the samples, each symbol's true noise level and, with fading, its gain. */
export interface Transmitted extends Pick<SentFrames, 'samples' | 'variance' | 'gains'> {
  /** The seed that was given or drawn. With it, a call gives the same noise again. */
  seed: number;
}

/** A seed of 53 bits, so that even a long loop meets none twice. */
function drawSeed(): number {
  return Number(crypto.getRandomValues(new BigUint64Array(1))[0] >> 11n);
}

/** `transmit`, where a `steady` level stands in for an array of it. */
export async function sendCodewords(
  code: PolarCode,
  codewords: ArrayLike<number>,
  options: TransmitOptions,
): Promise<Transmitted & { steady?: { level: number; symbols: number } }> {
  const checked = defineCode(code);
  const frames = countBitFrames(codewords, bitsSent(checked), 'codewords');
  const seed = options?.seed ?? drawSeed();
  const bits = { codewords: new Uint8Array(codewords) };
  const [{ samples, variance, gains }, { channel, omitsNoise }] = await send(checked, frames, bits, options, seed);
  const sent = { samples, variance, ...(gains && { gains }), seed };
  const symbols = frames * symbolsPerFrame(bitsSent(checked), channel.modulation);
  return omitsNoise ? { ...sent, steady: { level: channel.noise, symbols } } : sent;
}

/** Sends codewords through a channel. Without a `seed`, each call draws new noise. */
export async function transmit(
  code: PolarCode,
  codewords: ArrayLike<number>,
  options: TransmitOptions,
): Promise<Transmitted> {
  const { steady, ...sent } = await sendCodewords(code, codewords, options);
  if (!steady) return sent;
  // Few read a steady level, and an array of it would take as long to fill as all the rest.
  let levels: Float32Array | undefined;
  const get = (): Float32Array => (levels ??= new Float32Array(steady.symbols).fill(steady.level));
  return Object.defineProperty(sent, 'variance', { get, set: (given) => (levels = given) });
}

/** Draws frames exactly as `simulate` does with the same seed: their messages, codewords, samples and noise levels. */
export async function drawFrames(code: PolarCode, frames: number, options: TransmitOptions): Promise<SentFrames> {
  return (await send(defineCode(code), frames, {}, options))[0];
}

/** Encodes on a back end what `encode` does on the calling thread: K bits a frame into the E that are sent. */
export async function encodeOn(
  code: PolarCode,
  messages: ArrayLike<number>,
  options: EngineOptions & CallOptions = {},
): Promise<Uint8Array> {
  const checked = defineCode(code);
  const frames = countBitFrames(messages, code.k, 'messages');
  const noiseless = { ...options, profile: 'stationary', variance: 0 } as const;
  return (await send(checked, frames, { messages: new Uint8Array(messages) }, noiseless))[0].codewords;
}
