import { findNoiseAxis } from '../channel/noise-points.js';
import type { PolarCode } from '../code/polar-code.js';
import { InputError } from '../errors.js';
import { framesPerBlock } from '../receive/front-end.js';
import { NO_SIGNAL_CAUSES, type NoSignalCause } from '../receive/signal.js';
import { checkOptions, pickSettings } from '../setting.js';
import { DECODER_SETTINGS, resolveDecoder } from '../settings/decoder.js';
import type { DecodeOptions } from './decode-request.js';
import type { Decoded, DecoderOptions } from './decoder.js';

// What the command and the app say of a decoded file.

const NEARLY_ALL = 0.9;
const CAUSE_WORDS: Record<NoSignalCause, string> = {
  silence: 'silence',
  constant: "a constant that is not the signal's amplitude",
  bits: '0s and 1s',
  offset: 'an offset, or unsigned counts',
  axis: 'times or indices',
};

const short = (value: number): string => String(Number(value.toPrecision(4)));
const counted = (count: number, thing: string): string => `${count} ${thing}${count === 1 ? '' : 's'}`;
const total = (counts: Uint8Array | Uint16Array): number =>
  (counts as Uint8Array).reduce((sum, count) => sum + count, 0);

/** Refuses a file whose first frames are all plainly something else than samples. Silence is only not passed. */
export function refuseMisread(
  name: string,
  { noSignal }: Decoded,
  values: Float32Array,
  { input }: DecodeOptions,
): void {
  const has = (cause: NoSignalCause): boolean => noSignal.includes(1 + NO_SIGNAL_CAUSES.indexOf(cause));
  // Only the first block counts, so that the size of a batch does not.
  if (noSignal.subarray(0, framesPerBlock(values.length / noSignal.length)).includes(0)) return;
  const isBinary = values.every((value) => value === 0 || Math.abs(value) === 1);
  const what = input === 'llr' ? 'LLRs' : 'samples';
  const mean = short(Math.abs(values.reduce((sum, value) => sum + value, 0) / values.length));
  let problem;
  if (has('bits') && isBinary) problem = `it holds only 0s and 1s, which are bits and not ${what}: give --input bits`;
  else if (has('axis'))
    problem = `it holds times or indices, not ${what}: pick the ${what} with --column or --variable`;
  else if (has('offset') || has('bits')) {
    const gain = input === 'llr' ? 1 : mean;
    problem = `its values keep to one side of 0, as unsigned counts do: give their zero with --offset (their mean is ${mean} from 0), or for all-zero codewords --gain ${gain}`;
  }
  if (problem) throw new InputError(`${name}: ${problem}`);
}

export class DecodeSummary {
  frames = 0;
  private passed = 0;
  private iterations = 0;
  private qpFailures = 0;
  private readonly withoutSignal = new Map<NoSignalCause, { frames: number; first: number }>();
  private first?: Decoded;
  private startingNoise: number | null = null;
  private gain: number | null = null;
  private readonly otherGains = { frames: 0, least: Infinity, most: 0 };

  constructor(
    private readonly code: PolarCode,
    private readonly options: DecodeOptions,
    private readonly settings: DecoderOptions,
  ) {}

  add(decoded: Decoded): void {
    this.first ??= decoded;
    if (this.gain === null && decoded.noSignal.includes(0)) this.gain = decoded.gain;
    this.startingNoise = decoded.startingNoise;
    decoded.noSignal.forEach((index, frame) => {
      const gain = decoded.frameGains?.[frame];
      if (index > 0) {
        const cause = NO_SIGNAL_CAUSES[index - 1];
        const { frames = 0, first = this.frames + frame + 1 } = this.withoutSignal.get(cause) ?? {};
        this.withoutSignal.set(cause, { frames: frames + 1, first });
      } else if (gain !== undefined && gain !== Math.fround(this.gain!)) {
        const others = this.otherGains;
        [others.frames, others.least, others.most] = [
          others.frames + 1,
          Math.min(others.least, gain),
          Math.max(others.most, gain),
        ];
      }
    });
    this.frames += decoded.frames;
    this.passed += total(decoded.passed);
    this.iterations += total(decoded.iterations);
    this.qpFailures += total(decoded.qpFailures);
  }

  /** The gain and the noise that decoding worked with. */
  findings(): string[] {
    const { gain, options, startingNoise, otherGains } = this;
    const lines = [];
    const isStated = findNoiseAxis(options) !== undefined;
    if (gain !== null) {
      const range = `from ${short(otherGains.least)} to ${short(otherGains.most)}`;
      const others = otherGains.frames > 0 ? `; another in ${counted(otherGains.frames, 'frame')}, ${range}` : '';
      if (typeof options.gain === 'number') lines.push(`gain ${short(gain)}, as given`);
      else if (otherGains.frames > this.frames / 2) lines.push(`the gain differs from frame to frame, ${range}`);
      else
        lines.push(
          gain === 1 ? `gain 1 fits the samples${others}` : `gain ${short(gain)}, found in the samples${others}`,
        );
      if (options.variance !== undefined && gain !== 1)
        lines.push(
          `variance ${options.variance} is taken at gain 1, which is ${short(options.variance * gain ** 2)} in the file's units`,
        );
    }
    if (!isStated && startingNoise !== null && gain !== null)
      lines.push(`starting from variance ${startingNoise.toPrecision(4)}, estimated from the samples`);
    if (!isStated && options.input === 'bits' && options.channel !== 'bec' && startingNoise !== null)
      lines.push(`starting from a crossover of ${startingNoise}; --crossover sets it`);
    return lines;
  }

  outcome(): string {
    const check = this.first?.checked
      ? `${this.passed} passed the check, ${this.frames - this.passed} failed`
      : 'no check without a CRC';
    const failures = this.qpFailures > 0 ? `; ${this.qpFailures} QP solves fell back to the box window` : '';
    return `decoded ${this.frames} frames: ${check}; ${(this.iterations / this.frames).toFixed(2)} iterations a frame${failures}`;
  }

  /** Frames with no signal, how weak a check was, and what to suspect if nearly all failed. */
  warnings(): string[] {
    const lines = [...this.withoutSignal].map(([cause, { frames, first }]) => {
      const remedy = cause === 'constant' ? '; for all-zero codewords, give their --gain' : '';
      return `not passed: no signal in ${counted(frames, 'frame')} (${CAUSE_WORDS[cause]}; the first is frame ${first})${remedy}`;
    });
    if (this.first?.rnti) {
      const tries = resolveDecoder(
        checkOptions(DECODER_SETTINGS, pickSettings(this.settings, DECODER_SETTINGS)),
        this.code,
      ).list;
      const odds = Math.round(1 / (1 - (1 - 2 ** -8) ** tries));
      lines.push(
        `with no --rnti only 8 of the CRC's 24 bits are checked, which is 65536 times weaker: about 1 wrong frame in ${odds} passes, with a random RNTI`,
      );
    }
    const live = [...this.withoutSignal.values()].reduce((left, { frames }) => left - frames, this.frames);
    if (this.first?.checked && live > 0 && live - this.passed >= NEARLY_ALL * live)
      lines.push(
        `${this.passed === 0 ? 'every' : 'nearly every'} frame failed; likely causes:`,
        ...this.causes().map((cause) => `  - ${cause}`),
      );
    return lines;
  }

  private causes(): string[] {
    const { code, options } = this;
    const isComplex = options.channelGains !== undefined || (options.modulation ?? 'bpsk') !== 'bpsk';
    const isSampled = this.gain !== null;
    return [
      code.nr
        ? `another payload size or length than the sender's: --k, --e${code.nr === 'dci' ? ', or another --rnti' : ''}`
        : "another code than the sender's: --k, --construction, --design-variance, --systematic, --bit-reversed, --permutation",
      code.nr && `scrambling that is not undone, or undone twice: ${code.nr === 'pbch' ? '--cell-id' : '--scramble'}`,
      !code.nr &&
        code.crc !== 'none' &&
        'another CRC, or one that starts from ones or is masked: --crc, --crc-ones, --crc-init, --crc-mask',
      code.crc !== 'none' && 'the opposite sign, with positive values for 1 as in Sionna: --invert',
      isComplex && 'another --modulation, or a phase that is not corrected: --channel-gains',
      'frames that do not start at the first value, or lie the other way in the file: --frames-in',
      isSampled && 'a wrong gain, offset or type of sample: --gain, --offset, --sample-type',
      isSampled
        ? 'noise that is too strong for the code, or comes in bursts: --decoder hmm-scl, with a CRC, does best'
        : 'noise that is too strong for the code',
    ].filter((cause) => typeof cause === 'string');
  }
}
