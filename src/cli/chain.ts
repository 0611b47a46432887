// A code, and the sending side step by step: construct, weights, encode and transmit.
import { bitsSent, type PolarCode } from '../code/polar-code.js';
import { countWeights, WEIGHT_SETTINGS } from '../code/weights.js';
import { framesPerBatch, inBatches } from '../decode/decode-file.js';
import { readChannelFiles, readCodeFiles } from '../decode/option-files.js';
import { type CodeOptions, payloadRate } from '../design/code-settings.js';
import { isDesigned } from '../design/constructions.js';
import { reliabilityOrder } from '../design/design-code.js';
import {
  checkDefaultDesign,
  DEFAULT_DESIGN_VARIANCE,
  describeCode,
  DESIGN_SETTINGS,
  designedConstruction,
  fileCode,
  makeCode,
} from '../design/make-code.js';
import { resolveCode } from '../design/resolve-code.js';
import { describeBackend, withBackend } from '../engine/open-backend.js';
import { ENGINE_SETTINGS, type EngineOptions } from '../engine/settings.js';
import { type ByteSource, extensionOf } from '../formats/byte-source.js';
import { formatCodeFile, formatJson } from '../formats/documents/saved.js';
import { checkBit, type FrameFile, openFrames } from '../formats/frame-reader.js';
import { formatOrderFile } from '../formats/index-files.js';
import { READING_SETTINGS, type ReadingOptions } from '../formats/settings.js';
import { CHANNEL_SETTINGS } from '../link/channel.js';
import { hasPilots, isFading, isTurning, type Link } from '../link/modulation.js';
import { channelKind, findNoiseAxis, NOISE_SETTINGS, resolveChannel } from '../link/noise.js';
import { InputError, say } from '../options/errors.js';
import { PLUGIN_SETTINGS } from '../options/resolve.js';
import { checkOptions, type OptionsOf, pickSettings, someOf } from '../options/setting.js';
import { encodeOn, SENDING_SETTINGS, transmit } from '../simulate/transmit.js';
import { CODE_FLAGS, command, engineOf, force, json, openerOf, pathFlag, rare } from './command.js';
import { FRAME_FILE_FLAGS, FrameOutputs } from './frame-output.js';
import { interruption, note, print, showProgress, table } from './terminal.js';

const DESIGN_NOISE = { ...someOf(DESIGN_SETTINGS, 'channel'), ...NOISE_SETTINGS };

/** The code of a file command, and its line for stderr. */
export async function codeOfFile(
  options: CodeOptions,
  flags: OptionsOf<typeof DESIGN_NOISE> & EngineOptions,
): Promise<[PolarCode, string]> {
  if (options.construction === 'mc') note('constructing the code by Monte Carlo; construct saves it for --code');
  const code = await fileCode({
    ...options,
    ...engineOf(flags),
    channel: channelKind(flags.channel, findNoiseAxis(flags)),
  });
  return [code, describeCode(code, options)];
}

async function openBits(
  source: ByteSource,
  flags: ReadingOptions,
  width: number,
  widthName: string,
): Promise<FrameFile> {
  const reading = pickSettings(flags, READING_SETTINGS);
  const file = await openFrames(source, { ...reading, content: 'bits', width, widthName, check: checkBit });
  for (const line of file.noted) note(say`${source.name}: ${line}`);
  return file;
}

const construct = command({
  usage: 'construct',
  description: 'design a code, and save it for --code',
  groups: {
    Code: CODE_FLAGS,
    'Noise to design for': DESIGN_NOISE,
    Engine: ENGINE_SETTINGS,
    Files: {
      out: pathFlag("A code file, or with .pc the whole order in AFF3CT's format (the code file on stdout)."),
      force,
    },
  },
  examples: ['--n 512 --k 256 --crc crc11 --out code.json', '--n 128 --k 64 --construction rm --precoder 0o133'],
  async run({ out = '-', ...flags }, files) {
    const noise = checkOptions(DESIGN_NOISE, pickSettings(flags, DESIGN_NOISE));
    const asked = await readCodeFiles(flags, openerOf(files));
    const config = resolveCode({ ...asked, ...noise });
    const level = findNoiseAxis(noise) ? noise : { ...noise, variance: DEFAULT_DESIGN_VARIANCE };
    const point = resolveChannel({ ...level, profile: 'stationary' }, payloadRate(config));
    const variance = config.designVariance ?? point.variance;
    const [{ n, construction }, { channel }] = [config, point.channel];
    // Without K, an order is to serve every K.
    if (!findNoiseAxis(noise) && (extensionOf(out) !== 'pc' || flags.k)) checkDefaultDesign(config, channel);
    files.checkOutputs(out);
    await withBackend(engineOf(flags), async (backend) => {
      if (construction === 'mc') note(describeBackend(backend.info));
      if (extensionOf(out) !== 'pc') {
        const options = { ...asked, designEbn0: undefined, designVariance: variance };
        const code = await makeCode({ ...options, channel, backend, signal: interruption, onNote: note });
        note(describeCode(code, { ...options, construction }));
        return files.publish([out, formatCodeFile(code)]);
      }
      if (typeof construction !== 'string')
        throw new InputError(
          'a .pc file ranks every bit channel, which a set does not: name a construction, or save a .json code',
        );
      const hooks = { backend: async () => backend, signal: interruption };
      const order = await reliabilityOrder(construction, {
        pattern: config.nr ? { n } : config,
        kind: channel,
        variance,
        hooks,
      });
      const sigma = isDesigned(construction) ? Math.sqrt(variance).toPrecision(6) : '*';
      return files.publish([out, formatOrderFile(order, channel, sigma)]);
    });
  },
});

const weights = command({
  usage: 'weights',
  description: "find a code's minimum distance, and count its words of low weight",
  groups: { Code: CODE_FLAGS, Count: { ...WEIGHT_SETTINGS, json }, Engine: ENGINE_SETTINGS },
  examples: ['--n 128 --k 64 --construction rm --precoder 0o133 --up-to 18'],
  async run({ json, upTo, ...flags }, files) {
    const options = await readCodeFiles(flags, openerOf(files));
    const code = await makeCode({ ...options, ...engineOf(flags) });
    const onProgress = (share: number, weight: number): void => showProgress(share, `words of weight up to ${weight}`);
    const counted = await countWeights(code, { upTo, signal: interruption, onProgress });
    note(describeCode(code, options));
    if (json) return print(formatJson(counted));
    const rows = Object.entries(counted.counts).map((cells) => cells.map(String));
    await print(
      `minimum distance ${counted.minimumDistance ?? `above ${upTo}`}\n${table([['weight', 'words'], ...rows])}`,
    );
  },
});

const encodeCommand = command({
  usage: 'encode <file>',
  description: 'turn K bits a frame into the N bits, or E, that are sent; - is stdin',
  // It takes the channel's flags so that one set of flags can serve a whole chain.
  groups: { Code: CODE_FLAGS, Engine: ENGINE_SETTINGS, Files: FRAME_FILE_FLAGS, Channel: rare(DESIGN_NOISE) },
  examples: ['messages.csv --code code.json --out bits.csv', 'payload.csv --nr dci --k 41 --e 108 --rnti 0x4601'],
  async run({ out = '-', outputFormat: format, ...flags }, files, path) {
    const options = await readCodeFiles(flags, openerOf(files));
    const config = resolveCode(options);
    const source = await files.open(path);
    files.checkOutputs(out);
    checkDefaultDesign(config, channelKind(flags.channel, findNoiseAxis(flags)));
    const file = await openBits(source, flags, config.k, 'K');
    if (findNoiseAxis(flags) && designedConstruction(options))
      note('the noise does not change the code here: --design-variance does');
    await withBackend({ ...engineOf(flags), passes: 1 }, async (backend) => {
      const [code, codeLine] = await codeOfFile(options, { ...flags, backend });
      const outputs = new FrameOutputs(files, file.frames);
      const engine = { backend, batch: flags.batch, signal: interruption };
      const size = framesPerBatch(backend, bitsSent(code));
      for await (const values of inBatches([file], size, (_, messages) => encodeOn(code, messages, engine)))
        await outputs.append(values.length / bitsSent(code), { path: out, format, content: 'bits', values });
      await files.publish();
      note(`encoded ${file.frames} frames on ${describeBackend(backend.info)}; ${codeLine}`);
    });
  },
});

const SENDING_FLAGS = { ...NOISE_SETTINGS, ...CHANNEL_SETTINGS, seed: SENDING_SETTINGS.seed, ...PLUGIN_SETTINGS };

const transmitCommand = command({
  usage: 'transmit <file>',
  description: 'turn N bits a frame, or E, into noisy samples; - is stdin',
  groups: {
    Code: CODE_FLAGS,
    Channel: SENDING_FLAGS,
    Engine: ENGINE_SETTINGS,
    Files: {
      ...FRAME_FILE_FLAGS,
      track: pathFlag("Also write each symbol's true noise level."),
      channelGains: pathFlag("Also write each symbol's channel gain."),
    },
  },
  examples: ['bits.csv --code code.json --variance 0.5 --out samples.npy', 'bits.csv --n 512 --esn0 1 --seed 7'],
  async run({ out = '-', outputFormat: format, track, channelGains, ...flags }, files, path) {
    const channel = { ...pickSettings(flags, SENDING_FLAGS), ...(await readChannelFiles(flags, openerOf(files))) };
    // The bits arrive in the order in which they are sent, so all that matters is their number, K for Eb/N0, and 5G for the profile.
    const options = await readCodeFiles(flags, { ...openerOf(files), isSendersCode: true });
    const config = resolveCode(options);
    const bits = bitsSent(config);
    const code = await fileCode(config.nr ? options : { e: bits, k: config.k });
    const hasGains = isFading(channel as Link) || isTurning(channel as Link);
    if (channelGains && !hasGains)
      throw new InputError(
        'without fading or a moving phase there are no gains to write: add --fading rayleigh, or drop --channel-gains',
      );
    const source = await files.open(path);
    files.checkOutputs(out, track, channelGains);
    const file = await openBits(source, flags, bits, config.e ? 'E' : 'N');
    await withBackend({ ...engineOf(flags), passes: 1 }, async (backend) => {
      const outputs = new FrameOutputs(files, file.frames);
      let [firstFrame, seed] = [0, flags.seed];
      for await (const codewords of file.batches(framesPerBatch(backend, bits))) {
        const sent = await transmit(code, codewords, {
          ...channel,
          seed,
          firstFrame,
          backend,
          batch: flags.batch,
          signal: interruption,
        });
        const { samples, variance, gains } = sent;
        await outputs.append(
          codewords.length / bits,
          { path: track, content: 'reals', values: variance },
          { path: channelGains, content: 'complex', values: gains },
          { path: out, format, content: samples.length > variance.length ? 'complex' : 'reals', values: samples },
        );
        [firstFrame, seed] = [firstFrame + codewords.length / bits, sent.seed];
      }
      await files.publish();
      note(`transmitted ${file.frames} frames on ${describeBackend(backend.info)}; seed ${seed}`);
    });
    if (hasGains && !hasPilots(channel as Link) && !channelGains)
      note('decode needs the gains of the fading or the phase: --channel-gains FILE writes them');
  },
});

export const CHAIN_COMMANDS = [construct, weights, encodeCommand, transmitCommand];
