import type { Command } from 'commander';
import { createDecoder, type Decoded, type DecodeOptions, type DecoderOptions } from '../api/decoder.js';
import { describeBackend, withBackend } from '../api/open-backend.js';
import { openSamples } from '../api/sample-files.js';
import { isToldNoise, tracksNoise } from '../backend/decoders.js';
import { frameOf } from '../backend/frames.js';
import { InputError } from '../errors.js';
import { fileError, type ByteSource } from '../io/byte-source.js';
import { openFrames, type FrameFile } from '../io/frame-reader.js';
import { formatFloat } from '../io/frame-writer.js';
import { channelKind, findNoiseAxis } from '../simulate/noise-points.js';
import { resolveConfig } from '../simulate/resolve-config.js';
import { codeOptions, describeCode, fileCode } from './code-options.js';
import {
  addCommand,
  choice,
  codeFlags,
  decoderFlags,
  engineFlags,
  engineOptions,
  fileFlags,
  given,
  noiseFlags,
  word,
} from './flags.js';
import { frameOutput, framesPerBatch, readingOptions, showNotes, type FileFlags } from './frame-files.js';
import { checkOutputs, withInput } from './input-files.js';
import { withOutputs } from './output-files.js';
import { interruption, note, showProgress } from './terminal.js';

interface DecodeFlags extends FileFlags {
  input?: 'samples' | 'llr';
  invert?: boolean;
  trueVariance?: string;
  report?: string;
  track?: string;
  soft?: string;
}

const REPORT_HEADER = 'frame,passed,iterations,qpFailures,meanNoise,halfWindow\n';

/** Frames count from 1. A cell is empty where the decoder has no such thing. */
function reportRows(
  { frames, checked, passed, iterations, qpFailures, variance, halfWindow }: Decoded,
  before: number,
  n: number,
): string {
  return Array.from({ length: frames }, (_, i) => {
    const meanNoise =
      variance && formatFloat(Math.fround(frameOf(variance, i, n).reduce((sum, level) => sum + level, 0) / n));
    return `${[before + i + 1, checked ? passed[i] : '', iterations[i], qpFailures[i], meanNoise, halfWindow?.[i]].join(',')}\n`;
  }).join('');
}

class Summary {
  frames = 0;
  private passed = 0;
  private iterations = 0;
  private qpFailures = 0;
  private checked = false;

  add(decoded: Decoded): void {
    const total = (counts: ArrayLike<number>): number => Array.from(counts).reduce((sum, count) => sum + count, 0);
    this.frames += decoded.frames;
    this.passed += total(decoded.passed);
    this.iterations += total(decoded.iterations);
    this.qpFailures += total(decoded.qpFailures);
    this.checked = decoded.checked;
  }

  toString(): string {
    const check = this.checked
      ? `${this.passed} passed the check, ${this.frames - this.passed} failed`
      : 'no check without a CRC';
    const failures = this.qpFailures > 0 ? `; ${this.qpFailures} QP solves fell back to the box window` : '';
    return `decoded ${this.frames} frames: ${check}; ${(this.iterations / this.frames).toFixed(2)} iterations a frame${failures}`;
  }
}

async function openTrueNoise(source: ByteSource, n: number, frames: number): Promise<FrameFile> {
  const check = (level: number): string | undefined =>
    level >= 0 && level < Infinity ? undefined : `${level} is no noise level: use numbers from 0`;
  const file = await openFrames(source, { content: 'reals', width: n, widthName: 'N', check });
  if (file.frames !== frames)
    throw fileError(
      source.name,
      `it has ${file.frames} frames, and the samples have ${frames}: give one level for each sample`,
    );
  return file;
}

async function decodeFile(
  source: ByteSource,
  trueSource: ByteSource | undefined,
  flags: DecodeFlags,
  command: Command,
): Promise<void> {
  const { out = '-', input, invert, report, track, soft } = flags;
  const options = await codeOptions(command);
  const settings = given<DecoderOptions>(command, decoderFlags(false));
  const noise = given<DecodeOptions>(command, noiseFlags(false));
  const channel = channelKind(noise.channel, findNoiseAxis(noise));
  const {
    n,
    k,
    decoder: [name],
  } = resolveConfig({ ...options, ...given<object>(command, decoderFlags(false)), variance: 0 });
  if (isToldNoise(name) && !trueSource)
    throw new InputError("genie-scan needs each symbol's true variance: give it with --true-variance FILE");
  checkOutputs(out, report, track, soft);
  const file = await openSamples(source, n, { ...readingOptions(command), input, channel });
  const trueNoise = trueSource && (await openTrueNoise(trueSource, n, file.frames)).batches(framesPerBatch(n));
  const engine = engineOptions(command);
  const request: DecodeOptions = {
    ...noise,
    input,
    soft: Boolean(soft),
    track: Boolean(track || (report && tracksNoise(name))),
    signal: interruption,
  };

  await withBackend(engine, async (backend) => {
    const code = await fileCode(options, backend, channel);
    const decoder = await createDecoder(code, { ...settings, backend, batch: engine.batch });
    // No frames, so that a request that the decoder refuses is refused before any output.
    await decoder.decode(new Float32Array(), { ...request, trueVariance: trueNoise && new Float32Array() });
    const summary = new Summary();
    await withOutputs(async (create) => {
      const writeBits = await frameOutput(create, out, 'bits', file.frames, k, flags.outputFormat);
      const writeTrack = track && (await frameOutput(create, track, 'reals', file.frames, n));
      const writeSoft = soft && (await frameOutput(create, soft, 'reals', file.frames, n));
      const writeReport = report && (await create(report));
      if (writeReport) await writeReport(REPORT_HEADER);
      showNotes(source, file);
      note(`${name} on ${describeBackend(backend.info)}; ${describeCode(code, options)}`);
      for await (const values of file.batches(framesPerBatch(n))) {
        if (invert) negate(values);
        const decoded = await decoder.decode(values, { ...request, trueVariance: (await trueNoise?.next())?.value });
        if (!findNoiseAxis(request) && decoded.startingNoise !== null) {
          request.variance = decoded.startingNoise;
          note(`starting from variance ${request.variance.toPrecision(4)}, estimated from the samples`);
        }
        await writeBits(decoded.messages);
        if (writeTrack) await writeTrack(decoded.variance!);
        if (writeSoft) await writeSoft(invert ? negate(decoded.posteriorLlr!) : decoded.posteriorLlr!);
        if (writeReport) await writeReport(reportRows(decoded, summary.frames, n));
        summary.add(decoded);
        showProgress(summary.frames / file.frames, `${summary.frames} of ${file.frames} frames`);
      }
    });
    note(String(summary));
  });
}

function negate(values: Float32Array): Float32Array {
  for (let i = 0; i < values.length; i++) values[i] = -values[i];
  return values;
}

export function addDecodeCommand(program: Command): void {
  addCommand(program, 'decode <file>', 'turn N samples or LLRs a frame into K bits a frame; - is stdin', {
    Code: codeFlags(),
    'Starting noise (default: estimated from the samples)': noiseFlags(false),
    Decoder: decoderFlags(false),
    Engine: engineFlags(),
    Files: [
      choice('--input <kind>', 'default samples', ['samples', 'llr']),
      word('--invert', 'positive values mean 1, as in Sionna'),
      word('--true-variance <file>', "each symbol's noise level, for genie-scan"),
      ...fileFlags(),
      word('--report <file>', 'also write a CSV row a frame: check, iterations and mean noise'),
      word('--track <file>', 'also write the noise level found for each symbol'),
      word('--soft <file>', 'also write the posterior LLR of each symbol'),
    ],
  }).action((path: string, flags: DecodeFlags, command: Command) =>
    withInput(path, (source) =>
      flags.trueVariance
        ? withInput(flags.trueVariance, (levels) => decodeFile(source, levels, flags, command))
        : decodeFile(source, undefined, flags, command),
    ),
  );
}
