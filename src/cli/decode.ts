// The receiving side: decode and cells.
import { blockTable, CAPTURE_SETTINGS, CELL_SEARCH_SETTINGS, cellLines, findCells, NO_BLOCK } from '../decode/cells.js';
import { type DecodedBatch, decodeFile } from '../decode/decode-file.js';
import { readChannelFiles, readCodeFiles } from '../decode/option-files.js';
import { CELL_SETTINGS } from '../decode/receiver.js';
import { contentLines, reportHeader, reportRows } from '../decode/report.js';
import { DECODE_SETTINGS, SIGNAL_SETTINGS } from '../decode/request.js';
import { DECODER_SETTINGS } from '../decoders/settings.js';
import { CODE_SETTINGS } from '../design/code-settings.js';
import { describeBackend } from '../engine/open-backend.js';
import { ENGINE_SETTINGS } from '../engine/settings.js';
import type { ByteSource } from '../formats/byte-source.js';
import { formatJson } from '../formats/documents/saved.js';
import { READING_SETTINGS, RECORDING_SETTINGS, SAMPLE_SETTINGS } from '../formats/settings.js';
import { NOISE_SETTINGS } from '../link/noise.js';
import type { Write } from '../node/output.js';
import { InputError, say } from '../options/errors.js';
import { PLUGIN_SETTINGS } from '../options/resolve.js';
import { pickSettings, someOf } from '../options/setting.js';
import { listOf } from '../options/values.js';
import { codeOfFile } from './chain.js';
import { CODE_FLAGS, command, engineOf, json, openerOf, pathFlag, rare } from './command.js';
import { FRAME_FILE_FLAGS, FrameOutputs } from './frame-output.js';
import { interruption, note, print, showProgress, table } from './terminal.js';

const DECODER_FLAGS = { ...DECODER_SETTINGS, ...someOf(DECODE_SETTINGS, 'candidates'), ...PLUGIN_SETTINGS };
const SIGNAL_FLAGS = { ...SIGNAL_SETTINGS, ...SAMPLE_SETTINGS, ...RECORDING_SETTINGS };
const { k, rnti } = CODE_SETTINGS;
const NO_FRAME_MET_ITS_CHECK = 3;

const decode = command({
  usage: 'decode <file>',
  description: 'turn samples, LLRs or hard bits into K bits a frame; - is stdin',
  groups: {
    Code: {
      ...CODE_FLAGS,
      k: { ...k, type: listOf(k.type, 8), help: `${k.help} For DCI it may be a list, of which each is tried.` },
      rnti: { ...rnti, type: listOf(rnti.type, 30), help: `${rnti.help} It may be a list, of which each is tried.` },
      ...CELL_SETTINGS,
    },
    Signal: { ...SIGNAL_FLAGS, channelGains: pathFlag("Each symbol's h in y = h·s + n, or each frame's.") },
    'Starting noise, at amplitude 1 (default: estimated from the samples)': rare(NOISE_SETTINGS),
    Decoder: DECODER_FLAGS,
    Engine: ENGINE_SETTINGS,
    Files: {
      trueVariance: pathFlag("Each symbol's noise level, for the genies.", true),
      ...FRAME_FILE_FLAGS,
      report: pathFlag('Also write a CSV row a frame: status, iterations, mean noise and any chance of error.'),
      track: pathFlag('Also write the noise level found for each symbol.', true),
      foundGains: pathFlag("With pilots, also write each symbol's channel gain as it was found.", true),
      soft: pathFlag(
        'Also write the posterior LLR of each bit sent. Every iteration, or the whole list, then runs.',
        true,
      ),
      candidatesOut: pathFlag('Also write the M candidates: M × K bits a frame.', true),
      candidateProbabilities: pathFlag('Also write their M probabilities.', true),
    },
  },
  examples: ['samples.npy --code code.json --decoder hmm-scl', 'llrs.csv --input llr --nr dci --k 41 --e 108'],
  async run({ out = '-', outputFormat: format, report, track, soft, foundGains, ...flags }, files, path) {
    const { candidates, candidatesOut, candidateProbabilities } = flags;
    const keepsCandidates = Boolean(candidatesOut ?? candidateProbabilities);
    if (keepsCandidates && !candidates) throw new InputError('say how many candidates to write, as in --candidates 4');
    if (!keepsCandidates && (candidates ?? 1) > 1)
      throw new InputError('the candidates would go nowhere: give --candidates-out or --candidate-probabilities');
    const open = async (other?: string): Promise<ByteSource | undefined> =>
      other === undefined ? other : files.open(other);
    const [source, channelGains, trueVariance] = [
      await files.open(path),
      await open(flags.channelGains),
      await open(flags.trueVariance),
    ];
    const [sizes, rntis] = [flags.k, flags.rnti].map((list) => [list ?? []].flat());
    const tried = { k: sizes.length > 0 ? Math.max(...sizes) : undefined, rnti: rntis[0] };
    const options = await readCodeFiles({ ...flags, ...tried }, { ...openerOf(files), isSendersCode: true });
    const pilots = await readChannelFiles(flags, openerOf(files));
    const paths = [out, report, track, soft, foundGains, candidatesOut, candidateProbabilities];
    files.checkOutputs(...paths);
    const [code, codeLine] = await codeOfFile(options, flags);
    let outputs: FrameOutputs;
    let writeReport: Write | undefined;

    async function onBatch({ decoded, first, total }: DecodedBatch): Promise<void> {
      if (foundGains && !decoded.channelGains)
        throw new InputError('only pilots show the gains: give --pilots and no --channel-gains, or drop --found-gains');
      outputs ??= new FrameOutputs(files, total);
      if (report) writeReport ??= await files.create(report);
      await outputs.append(
        decoded.frames,
        { path: track, content: 'reals', values: decoded.variance },
        { path: soft, content: 'reals', values: decoded.posteriorLlr },
        { path: foundGains, content: 'complex', values: decoded.channelGains },
        { path: candidatesOut, content: 'bits', values: decoded.candidates },
        { path: candidateProbabilities, content: 'reals', values: decoded.candidateProbabilities },
        { path: out, format, content: 'bits', values: decoded.messages, lengths: decoded.payloadBits },
      );
      if (first === 0) await writeReport?.(reportHeader(decoded));
      await writeReport?.(reportRows(decoded, first));
      const lines = contentLines(decoded, first, code.rnti === undefined).join('\n');
      if (lines) await (paths.includes('-') ? note(lines) : print(`${lines}\n`));
    }

    const { hasFailed, outcome, warnings } = await decodeFile(source, code, {
      ...pickSettings(flags, {
        ...DECODER_FLAGS,
        ...CELL_SETTINGS,
        ...SIGNAL_FLAGS,
        ...NOISE_SETTINGS,
        ...READING_SETTINGS,
      }),
      ...engineOf(flags),
      ...pilots,
      ...(sizes.length > 1 && { sizes }),
      ...(rntis.length > 1 && { rntis }),
      channelGains,
      trueVariance,
      soft: Boolean(soft),
      track: Boolean(track) || (report ? 'auto' : false),
      onStart: (backend, decoder) => note(`${decoder} on ${describeBackend(backend)}; ${codeLine}`),
      onProgress: (done, total) => showProgress(done / total, `${done} of ${total} frames`),
      onBatch,
    });
    await files.publish();
    [outcome, ...warnings].forEach(note);
    if (hasFailed) process.exitCode = NO_FRAME_MET_ITS_CHECK;
  },
});

const cells = command({
  usage: 'cells <file>',
  description: 'find the 5G cells in a raw I/Q recording, and read their MIBs; - is stdin',
  groups: { Search: CELL_SEARCH_SETTINGS, Files: { ...CAPTURE_SETTINGS, json }, Engine: rare(ENGINE_SETTINGS) },
  examples: [
    'capture.cf32 --sample-rate 23.04e6 --centre-frequency 3619.2e6',
    'capture.cs16 --sample-rate 15.36e6 --ssb-offset 0 --scs 30 --json',
  ],
  async run({ json, ...flags }, files, path) {
    const source = await files.open(path);
    let found = 0;
    const { blocks } = await findCells(source, {
      ...flags,
      signal: interruption,
      onNote: (line) => note(say`${source.name}: ${line}`),
      onBlock: () => found++,
      onProgress: (done, total) => showProgress(done / total, `${done} of ${total} samples, ${found} blocks`),
    });
    if (blocks.length === 0) note(NO_BLOCK);
    if (json) await print(formatJson({ blocks }));
    else if (blocks.length > 0) await print(`${table(blockTable(blocks))}${cellLines(blocks).join('\n')}\n`);
  },
});

export const DECODING_COMMANDS = [decode, cells];
