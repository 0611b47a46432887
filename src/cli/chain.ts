import type { Command } from 'commander';
import { bitsSent } from '../code/polar-code.js';
import { payloadRate, type CodeOptions } from '../design/code-settings.js';
import { isDesigned } from '../design/constructions.js';
import { reliabilityOrder } from '../design/design-code.js';
import { DEFAULT_DESIGN_VARIANCE, DESIGN_SETTINGS, makeCode } from '../design/make-code.js';
import { resolveCode } from '../design/resolve-code.js';
import { describeBackend, withBackend } from '../engine/open-backend.js';
import { loadParts, PLUGIN_SETTINGS } from '../engine/plugins.js';
import { formatCodeFile } from '../formats/documents/results.js';
import { checkBit, openFrames } from '../formats/frame-reader.js';
import { formatOrderFile } from '../formats/index-files.js';
import { extensionOf } from '../formats/open-matrix.js';
import { READING_SETTINGS } from '../formats/settings.js';
import { CHANNEL_SETTINGS } from '../link/channel.js';
import { isComplex, isFading, isTurning, symbolsPerFrame, type Link } from '../link/modulation.js';
import { channelKind, findNoiseAxis, NOISE_SETTINGS } from '../link/noise-points.js';
import { frameSymbols, hasPilots } from '../link/pilots.js';
import { resolveChannel } from '../link/resolve.js';
import { InputError } from '../options/errors.js';
import { checkOptions, someOf } from '../options/setting.js';
import { noisePoints, resolveConfig } from '../simulate/config/experiment.js';
import { encodeOn, transmit } from '../simulate/transmit.js';
import { channelOptions } from './channel-options.js';
import { codeOptions, describeCode, designedConstruction, fileCode } from './code-options.js';
import { addCommand, codeFlags, engineFlags, engineOptions, fileFlags, flags, given, SEED, word } from './flags.js';
import { frameOutput, framesPerBatch, showNotes, type FileFlags } from './frame-files.js';
import { checkOutputs, withInput } from './input-files.js';
import { saveFile, withOutputs } from './output-files.js';
import { interruption, note } from './terminal.js';

// The sending side, step by step: construct, encode and transmit.

const NOISE = { ...someOf(DESIGN_SETTINGS, 'channel'), ...NOISE_SETTINGS };

async function construct({ out = '-' }: { out?: string }, command: Command): Promise<void> {
  const noise = given(command, NOISE);
  const asked = await codeOptions(command);
  const config = resolveCode({ ...asked, ...noise });
  const level = { ...checkOptions(NOISE, noise), ...(!findNoiseAxis(noise) && { variance: DEFAULT_DESIGN_VARIANCE }) };
  const point = resolveChannel({ ...level, profile: 'stationary' }, payloadRate(config));
  const designVariance = asked.designVariance ?? point.variance;
  const options: CodeOptions = { ...asked, designVariance };
  const [{ n, construction }, { channel }] = [config, point.channel];
  checkOutputs(out);
  await withBackend(engineOptions(command), async (backend) => {
    if (construction === 'mc') note(describeBackend(backend.info));
    if (extensionOf(out) !== 'pc') {
      const code = await makeCode({ ...options, channel, backend, signal: interruption });
      note(describeCode(code, { ...options, construction }));
      return saveFile(out, formatCodeFile(code));
    }
    if (typeof construction !== 'string')
      throw new InputError(
        'a .pc file ranks every bit channel, which a set does not: name a construction, or save a .json code',
      );
    const order = await reliabilityOrder(construction, {
      pattern: config.nr ? { n } : config,
      kind: channel,
      variance: designVariance,
      hooks: { backend: async () => backend, signal: interruption },
    });
    return saveFile(
      out,
      formatOrderFile(order, channel, isDesigned(construction) ? Math.sqrt(designVariance).toPrecision(6) : '*'),
    );
  });
}

async function encodeFile(path: string, { out = '-', outputFormat }: FileFlags, command: Command): Promise<void> {
  const options = await codeOptions(command);
  const { channel, ...noise } = given(command, NOISE);
  const config = resolveCode(options);
  const [k, bits] = [config.k, bitsSent(config)];
  const engine = engineOptions(command);
  await withInput(path, async (source) => {
    checkOutputs(out);
    const file = await openFrames(source, {
      ...given(command, READING_SETTINGS),
      content: 'bits',
      width: k,
      widthName: 'K',
      check: checkBit,
    });
    showNotes(source, file);
    if (findNoiseAxis(noise) && designedConstruction(options))
      note('the noise does not change the code here: --design-variance does');
    await withBackend(engine, async (backend) => {
      const code = await fileCode(options, backend, channelKind(channel, findNoiseAxis(noise)));
      await withOutputs(async (create) => {
        const write = await frameOutput(create, out, 'bits', file.frames, bits, outputFormat);
        for await (const messages of file.batches(framesPerBatch(backend, bits)))
          await write(await encodeOn(code, messages, { backend, batch: engine.batch, signal: interruption }));
      });
      note(`encoded ${file.frames} frames on ${describeBackend(backend.info)}; ${describeCode(code, options)}`);
    });
  });
}

async function transmitFile(
  path: string,
  { out = '-', outputFormat, track, channelGains }: FileFlags & { track?: string; channelGains?: string },
  command: Command,
): Promise<void> {
  const channel = {
    ...(await channelOptions(command, NOISE_SETTINGS)),
    ...given(command, { ...SEED, ...PLUGIN_SETTINGS }),
  };
  // The bits arrive in the order in which they are sent, so only their number and, for Eb/N0, K matter.
  const config = resolveConfig({
    ...(await codeOptions(command)),
    ...(await loadParts(channel)).options,
    decoder: 'sc',
  });
  // A user's channel gives an LLR for each bit, whatever the modulation.
  const link: Link = noisePoints(config)[0].channel;
  const [bits, symbols] = [bitsSent(config), symbolsPerFrame(bitsSent(config), link.modulation)];
  const sent = frameSymbols(link, bits);
  const hasGains = isFading(link) || isTurning(link);
  const code = await makeCode({ e: bits, k: config.k });
  if (channelGains && !hasGains)
    throw new InputError(
      'without fading or a moving phase there are no gains to write: add --fading rayleigh, or drop --channel-gains',
    );
  const engine = engineOptions(command);
  await withInput(path, async (source) => {
    const file = await openFrames(source, {
      ...given(command, READING_SETTINGS),
      content: 'bits',
      width: bits,
      widthName: config.e ? 'E' : 'N',
      check: checkBit,
    });
    const { frames } = file;
    checkOutputs(out, track, channelGains);
    showNotes(source, file);
    await withBackend(engine, async (backend) => {
      await withOutputs(async (create) => {
        const writeTrack = track && (await frameOutput(create, track, 'reals', frames, symbols));
        const writeGains = channelGains && (await frameOutput(create, channelGains, 'complex', frames, sent));
        const content = isComplex(link) ? 'complex' : 'reals';
        const write = await frameOutput(create, out, content, frames, sent, outputFormat);
        let firstFrame = 0;
        for await (const codewords of file.batches(framesPerBatch(backend, bits))) {
          const { samples, variance, gains } = await transmit(code, codewords, {
            ...channel,
            firstFrame,
            backend,
            batch: engine.batch,
            signal: interruption,
          });
          await write(samples);
          if (writeTrack) await writeTrack(variance);
          if (writeGains) await writeGains(gains!);
          firstFrame += codewords.length / bits;
        }
      });
      note(`transmitted ${frames} frames on ${describeBackend(backend.info)}`);
      if (hasGains && !hasPilots(link) && !channelGains)
        note('decode needs the gains of the fading or the phase: --channel-gains FILE writes them');
    });
  });
}

export function addChainCommands(program: Command): void {
  addCommand(
    program,
    'construct',
    'design a code, and save it for --code',
    {
      Code: codeFlags(),
      'Noise to design for': flags(NOISE),
      Engine: engineFlags(),
      Files: [
        word(
          '--out <file>',
          "a code file, or with .pc the whole order in AFF3CT's format (default: the code file on stdout)",
        ),
      ],
    },
    ['--n 512 --k 256 --crc crc11 --out code.json', '--n 128 --k 64 --construction rm --precoder 0o133'],
  ).action(construct);
  addCommand(
    program,
    'encode <file>',
    'turn K bits a frame into the N bits, or E, that are sent; - is stdin',
    {
      Code: codeFlags(),
      Engine: engineFlags(),
      Files: fileFlags(),
      // So that one set of flags can serve a whole chain.
      Channel: flags(NOISE).map((option) => option.hideHelp(option.name() !== 'channel')),
    },
    ['messages.csv --code code.json --out bits.csv', 'payload.csv --nr dci --k 41 --e 108 --rnti 0x4601'],
  ).action(encodeFile);
  addCommand(
    program,
    'transmit <file>',
    'turn N bits a frame, or E, into noisy samples; - is stdin',
    {
      Code: codeFlags(),
      Channel: flags(NOISE_SETTINGS, CHANNEL_SETTINGS, SEED, PLUGIN_SETTINGS),
      Engine: engineFlags(),
      Files: [
        ...fileFlags(),
        word('--track <file>', "also write each symbol's true noise level"),
        word('--channel-gains <file>', "also write each symbol's channel gain"),
      ],
    },
    ['bits.csv --code code.json --variance 0.5 --out samples.npy', 'bits.csv --n 512 --profile stationary --esn0 1'],
  ).action(transmitFile);
}
