import type { Command } from 'commander';
import { bitsSent } from '../code/polar-code.js';
import { createDecoder, type Decoded, type DecodeOptions } from '../decode/decoder.js';
import { adviseIfRaw, looksRaw } from '../decode/looks-raw.js';
import { CELL_SETTINGS } from '../decode/nr-frames.js';
import { contentLines, reportHeader, reportRows } from '../decode/report.js';
import { csiOf, parseRequest, receivingChannel, SIGNAL_SETTINGS } from '../decode/request.js';
import { openChannelGains, openNoiseLevels, openSamples } from '../decode/sample-files.js';
import { DecodeSummary, refuseMisread } from '../decode/summary.js';
import { isToldNoise, tracksNoise } from '../decoders/decoders.js';
import { DECODER_SETTINGS, resolveDecoder } from '../decoders/settings.js';
import { CODE_SETTINGS } from '../design/code-settings.js';
import { resolveCode } from '../design/resolve-code.js';
import type { Backend } from '../engine/backend.js';
import { describeBackend, withBackend } from '../engine/open-backend.js';
import { PLUGIN_SETTINGS } from '../engine/plugins.js';
import { withNotes, type ByteSource } from '../formats/byte-source.js';
import { READING_SETTINGS, RECORDING_SETTINGS, SAMPLE_SETTINGS } from '../formats/settings.js';
import { channelKind, findNoiseAxis, NOISE_SETTINGS } from '../link/noise-points.js';
import { InputError, wordNote, type Note } from '../options/errors.js';
import { checkWithParts } from '../options/parts.js';
import { checkOptions, pickSettings, type OptionsOf } from '../options/setting.js';
import { withPilotFile } from './channel-options.js';
import { codeOptions, describeCode, fileCode } from './code-options.js';
import {
  addCommand,
  asList,
  codeFlags,
  engineFlags,
  engineOptions,
  fileFlags,
  flags,
  given,
  rare,
  withPlugins,
  word,
} from './flags.js';
import { frameOutput, framesPerBatch, showNotes, type FileFlags } from './frame-files.js';
import { checkOutputs, withInputs } from './input-files.js';
import { withOutputs, type Write } from './output-files.js';
import { interruption, note, print, showProgress } from './terminal.js';

interface DecodeFlags extends FileFlags, OptionsOf<typeof RECORDING_SETTINGS> {
  channelGains?: string;
  foundGains?: string;
  trueVariance?: string;
  report?: string;
  track?: string;
  soft?: string;
}

const TRIED_LISTS = {
  k: asList(CODE_SETTINGS.k, 8, 'For DCI it may be a list, of which each is tried.'),
  rnti: asList(CODE_SETTINGS.rnti, 30, 'It may be a list, of which each is tried.'),
};

const RAW_ADVICE = 'if this is a raw 5G recording, w2scan cells finds its blocks and reads their MIBs';

/** Opens every output, and returns the function that appends a batch to them. */
async function openOutputs(
  create: (path: string) => Promise<Write>,
  { out = '-', outputFormat, invert, report, track, soft, foundGains }: DecodeFlags,
  { frames, k, bits, symbols, width }: Record<'frames' | 'k' | 'bits' | 'symbols' | 'width', number>,
  isBlind: boolean,
): Promise<(decoded: Decoded, before: number) => Promise<void>> {
  const writeTrack = track && (await frameOutput(create, track, 'reals', frames, symbols));
  const writeSoft = soft && (await frameOutput(create, soft, 'reals', frames, bits));
  const writeGains = foundGains && (await frameOutput(create, foundGains, 'complex', frames, width / 2));
  const writeReport = report && (await create(report));
  const writeBits = await frameOutput(create, out, 'bits', frames, k, outputFormat);
  const isStdoutFree = ![out, report, track, soft, foundGains].includes('-');
  return async (decoded, before) => {
    await writeBits(decoded.messages, decoded.payloadBits);
    if (writeTrack) await writeTrack(decoded.variance!);
    if (writeSoft) await writeSoft(invert ? negate(decoded.posteriorLlr!) : decoded.posteriorLlr!);
    if (writeGains) await writeGains(decoded.channelGains!);
    if (writeReport) await writeReport((before === 0 ? reportHeader(decoded) : '') + reportRows(decoded, before));
    const lines = contentLines(decoded, before, isBlind).join('\n');
    if (lines) await (isStdoutFree ? print(`${lines}\n`) : note(lines));
  };
}

async function decodeFile(
  [source, gainSource, trueSource]: [ByteSource, ...(ByteSource | undefined)[]],
  flags: DecodeFlags,
  command: Command,
  backend: Backend,
): Promise<void> {
  const { invert, report, track, soft, foundGains } = flags;
  const { k: sizes, rnti: rntis } = checkOptions(TRIED_LISTS, given(command, TRIED_LISTS));
  const options = await codeOptions(command, { k: sizes && Math.max(...sizes), rnti: rntis?.[0] });
  const settings = {
    ...given(command, { ...DECODER_SETTINGS, ...CELL_SETTINGS, ...PLUGIN_SETTINGS }),
    ...(sizes && sizes.length > 1 && { sizes }),
    ...(rntis && rntis.length > 1 && { rntis }),
  };
  const chosen = await withPlugins(command, settings);
  const signal = await withPilotFile(given(command, { ...SIGNAL_SETTINGS, ...NOISE_SETTINGS }));
  const { input, modulation, pilots, pilotFile } = signal;
  const config = resolveCode(options);
  const { name, part, csi } = resolveDecoder(
    checkWithParts(DECODER_SETTINGS, pickSettings(chosen, DECODER_SETTINGS)),
    config,
  );
  if (isToldNoise(name) && !trueSource)
    throw new InputError(`${name} needs each symbol's true variance: give it with --true-variance FILE`);
  const request: DecodeOptions = {
    ...signal,
    soft: Boolean(soft),
    track: Boolean(track || (report && tracksNoise(name))),
  };
  const [channelGains, trueVariance] = [gainSource, trueSource].map((given) => given && new Float32Array());
  const parsed = parseRequest(config, name, { ...request, channelGains, trueVariance });
  const { symbols, width } = parsed;
  if (csiOf(csi, parsed) === 'known' && foundGains)
    throw new InputError('only pilots show the gains: give --pilots and no --channel-gains, or drop --found-gains');
  const bits = bitsSent(config);
  const reading = given(command, READING_SETTINGS);
  const file = await openSamples(source, bits, {
    ...{ ...reading, ...given(command, SAMPLE_SETTINGS), input, modulation, pilots, pilotFile },
    channel: receivingChannel(request),
    hasChannelGains: Boolean(gainSource),
    otherWidth: config.nr && {
      width: bitsSent({ ...config, rateRecovered: true }),
      advice: 'if they are those after rate recovery, give --rate-recovered',
    },
  });
  const { frames } = file;
  const { framesIn, decimal, skip, count } = reading;
  const beside = { framesIn, decimal, skip, count };
  const gainFile =
    gainSource && (await openChannelGains(gainSource, width / 2, frames, { variable: flags.gainsVariable, ...beside }));
  const levelFile = trueSource && (await openNoiseLevels(trueSource, symbols, frames, beside));
  checkOutputs(flags.out ?? '-', report, track, soft, foundGains);

  const code = await fileCode(options, backend, channelKind(signal.channel, findNoiseAxis(signal)));
  const decoder = await createDecoder(code, { ...settings, backend, batch: engineOptions(command).batch });
  const stream = decoder.stream();
  const summary = new DecodeSummary(code, request, chosen);
  const size = framesPerBatch(backend, width);
  const [gains, levels] = [gainFile, levelFile].map((other) => other?.batches(size));
  let said: Note[] = [];
  await withOutputs(async (create) => {
    let write;
    for await (const values of file.batches(size)) {
      const signed = !invert ? values : input === 'bits' ? values.map((bit) => 1 - bit) : negate(values.slice());
      const [channelGains, trueVariance] = [(await gains?.next())?.value, (await levels?.next())?.value];
      const decoded = await stream.decode(signed, { ...request, channelGains, trueVariance, signal: interruption });
      const before = summary.frames;
      summary.add(decoded, values);
      // The first batch shows whether the file is what it seems, so nothing is written or said until then.
      if (!write) {
        await withNotes(file.noted, () => refuseMisread(source.name, decoded, values, request));
        write = await openOutputs(create, flags, { frames, k: code.k, bits, symbols, width }, code.rnti === undefined);
        showNotes(source, file);
        if (gainFile) showNotes(gainSource, gainFile);
        if (levelFile) showNotes(trueSource, levelFile);
        note(`${part?.name ?? name} on ${describeBackend(backend.info)}; ${describeCode(code, options)}`);
        said = summary.findings();
        for (const line of said) note(line);
      }
      await write(decoded, before);
      showProgress(summary.frames / frames, `${summary.frames} of ${frames} frames`);
    }
  });
  const news = summary.findings().filter((line) => !said.some((other) => wordNote(other) === wordNote(line)));
  for (const line of [...news, summary.outcome(), ...summary.warnings()]) note(line);
  if (!summary.isBorneOut && (await looksRaw(source, reading))) note(RAW_ADVICE);
}

function negate(values: Float32Array): Float32Array {
  for (let i = 0; i < values.length; i++) values[i] = -values[i];
  return values;
}

export function addDecodeCommand(program: Command): void {
  addCommand(
    program,
    'decode <file>',
    'turn samples, LLRs or hard bits into K bits a frame; - is stdin',
    {
      Code: [...codeFlags(TRIED_LISTS), ...flags(CELL_SETTINGS)],
      Signal: [
        ...flags(SIGNAL_SETTINGS, SAMPLE_SETTINGS, RECORDING_SETTINGS),
        word('--channel-gains <file>', "each symbol's h in y = h·s + n, or each frame's"),
      ],
      'Starting noise, at amplitude 1 (default: estimated from the samples)': flags(NOISE_SETTINGS).map(rare),
      Decoder: flags(DECODER_SETTINGS, PLUGIN_SETTINGS),
      Engine: engineFlags(),
      Files: [
        rare(word('--true-variance <file>', "each symbol's noise level, for the genies")),
        ...fileFlags(),
        word('--report <file>', 'also write a CSV row a frame: check, iterations and mean noise'),
        rare(word('--track <file>', 'also write the noise level found for each symbol')),
        rare(word('--found-gains <file>', "with pilots, also write each symbol's channel gain as it was found")),
        rare(word('--soft <file>', 'also write the posterior LLR of each bit sent')),
      ],
    },
    ['samples.npy --code code.json --decoder hmm-scl', 'llrs.csv --input llr --nr dci --k 41 --e 108'],
  ).action((path: string, flags: DecodeFlags, command: Command) =>
    withInputs([path, flags.channelGains, flags.trueVariance], ([source, ...others]) =>
      withBackend(engineOptions(command), (backend) => decodeFile([source!, ...others], flags, command, backend)).catch(
        (error) => adviseIfRaw(error, source!, given(command, READING_SETTINGS), RAW_ADVICE),
      ),
    ),
  );
}
