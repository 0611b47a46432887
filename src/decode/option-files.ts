// Some options may name a file in place of their value. These functions read such files.
import { parseCrc } from '../code/crc.js';
import { bitsSent } from '../code/polar-code.js';
import { CODE_SETTINGS, type CodeOptions, DEFAULT_LENGTH } from '../design/code-settings.js';
import { CONSTRUCTION_NAMES } from '../design/constructions.js';
import { optionsOfCode, resolveSizes } from '../design/resolve-code.js';
import { type ByteSource, fileError, readDocument } from '../formats/byte-source.js';
import { parseCodeFile } from '../formats/documents/saved.js';
import { checkBit, openFrames } from '../formats/frame-reader.js';
import { readInformationSet } from '../formats/index-files.js';
import { readPermutation, readUnsent } from '../formats/index-lists.js';
import { readTrace } from '../formats/noise-trace.js';
import { SET_SETTINGS, TABLE_SETTINGS } from '../formats/settings.js';
import type { ChannelOptions } from '../link/channel.js';
import { packTrace } from '../link/trace.js';
import { causeOf, InputError, type Note, noteOf, say } from '../options/errors.js';
import { checkOptions, type OptionsOf, pickSettings } from '../options/setting.js';
import { readPilots } from './sample-files.js';

export interface FileOpener {
  open(name: string): Promise<ByteSource>;
  onNote(note: Note): void;
  /** The code is that of frames already sent. However poor or odd it looks, no other would decode them. */
  isSendersCode?: boolean;
}

/** The code's options, where `code` and any text in place of a list name a file. */
type CodeFileOptions = CodeOptions & OptionsOf<typeof SET_SETTINGS> & { code?: string };

/** Hands on the notes on a file, under its name. */
const notesOn = (source: ByteSource, files: FileOpener) => (note: Note) => files.onNote(say`${source.name}: ${note}`);

/** The options that may name a file, and the words that they take beside. */
const NAMES_BESIDE_FILES: Partial<Record<string, readonly string[]>> = {
  construction: CONSTRUCTION_NAMES,
  permutation: ['none'],
  unsent: [],
  frozenValues: [],
};

/** These change from one frame of a link to the next, so a saved code may leave them open. */
const ADDED_TO_SAVED = ['rnti', 'scramble', 'scrambleOffset', 'frozenValues'];

/** A saved code settles everything. An option beside it may repeat it, and must not contradict it. */
async function savedCodeOptions(source: ByteSource, given: CodeFileOptions): Promise<CodeOptions> {
  const beside = pickSettings(given, { ...CODE_SETTINGS, ...SET_SETTINGS });
  const options = optionsOfCode(parseCodeFile(await readDocument(source), source.name));
  const saved: Record<string, unknown> = { e: options.n, ...options };
  const added = Object.entries(beside).filter(([name, value]) => saved[name] !== value);
  const clash = added.find(
    ([name]) => name in saved || !ADDED_TO_SAVED.includes(name) || (options.nr && name === 'frozenValues'),
  );
  if (!clash) return { ...options, ...Object.fromEntries(added) };
  throw new InputError(say`${source.name} already settles {${clash[0]}}: drop it, or construct another code`);
}

/** The information set in a file, and the N that it was read for. */
async function readConstruction(path: string, given: CodeFileOptions, files: FileOpener): Promise<CodeOptions> {
  const source = await files.open(path).catch((error) => {
    const names = CONSTRUCTION_NAMES.join(', ');
    throw new InputError(say`{construction} "${path}" is neither a name nor a file: use ${names} (${noteOf(error)})`);
  });
  // Without K a set shows its own size, so the default K need not leave room for the CRC.
  const sized = given.k === undefined ? { k: resolveSizes({ ...given, crc: 'none' }).k, crc: 'none' } : {};
  const { k, bitChannels, ...pattern } = resolveSizes({ ...given, ...sized, construction: [] });
  const construction = await readInformationSet(source, {
    ...pattern,
    bitChannels: given.k === undefined ? undefined : bitChannels,
    defaultBitChannels: k + parseCrc(given.crc ?? 'none').width,
    ...{ meaning: given.constructionIs, row: given.constructionRow, variable: given.constructionVariable },
    ...{ base: given.indexBase, indexOrder: given.indexOrder, onNote: notesOn(source, files) },
    isSendersCode: files.isSendersCode,
    hasPrecoder: (given.precoder ?? 'none') !== 'none',
  });
  return { n: pattern.n, construction };
}

async function readFrozenValues(source: ByteSource, options: CodeOptions): Promise<number[]> {
  const { n, bitChannels } = resolveSizes(options);
  const width = n - bitChannels;
  const file = await openFrames(source, { content: 'bits', width, widthName: 'the frozen bits', check: checkBit });
  if (file.frames === 1) return [...(await file.batches(1).next()).value];
  throw fileError(source.name, `it has ${file.frames * width} bits: give one for each of the ${width} frozen bits`);
}

async function readOwnCode(given: CodeFileOptions, files: FileOpener): Promise<CodeOptions> {
  const isPath = ([name, value]: [string, unknown]): boolean =>
    typeof value === 'string' && NAMES_BESIDE_FILES[name]?.includes(value) === false;
  const entries = Object.entries(pickSettings(given, CODE_SETTINGS));
  const paths = Object.fromEntries(entries.filter(isPath)) as Record<string, string | undefined>;
  const [settled] = Object.keys(paths);
  if (given.nr && settled) throw new InputError(say`{nr ${given.nr}} already settles {${settled}}: drop one`, settled);
  const options: CodeOptions = checkOptions(CODE_SETTINGS, Object.fromEntries(entries.filter((one) => !isPath(one))));
  if (paths.unsent) {
    const n = (options.n ??= options.e ? 2 ** Math.ceil(Math.log2(options.e)) : DEFAULT_LENGTH);
    options.unsent = await readUnsent(await files.open(paths.unsent), n, options.e, given.indexBase);
  }
  const ofSet = { ...pickSettings(given, SET_SETTINGS), ...options };
  if (paths.construction !== undefined)
    Object.assign(options, await readConstruction(paths.construction, ofSet, files));
  else if (given.indexOrder === 'bit-reversed')
    throw new InputError(say`{indexOrder} describes a {construction} file: to send bits reversed, use {bitReversed}`);
  if (paths.permutation) {
    const source = await files.open(paths.permutation);
    options.permutation = await readPermutation(source, bitsSent(resolveSizes(options)), notesOn(source, files));
  }
  return options;
}

/** The code's options alone, with every file that they name read. */
export async function readCodeFiles(given: CodeFileOptions, files: FileOpener): Promise<CodeOptions> {
  const saved = given.code === undefined ? undefined : await files.open(given.code);
  const options = saved ? await savedCodeOptions(saved, given) : await readOwnCode(given, files);
  if (given.frozenValues)
    options.frozenValues = await readFrozenValues(await files.open(String(given.frozenValues)), options);
  return options;
}

/**
 * The trace and the pilots that these options name, as options.
 * @param reading How to read the trace. Without it, the user has no way to say.
 */
export async function readChannelFiles(
  { trace, traceUnit, pilotFile }: Pick<ChannelOptions, 'trace' | 'traceUnit' | 'pilotFile'>,
  files: FileOpener,
  reading?: OptionsOf<typeof TABLE_SETTINGS>,
): Promise<Pick<ChannelOptions, 'trace' | 'pilotFile'>> {
  const read: Pick<ChannelOptions, 'trace' | 'pilotFile'> = {};
  if (typeof pilotFile === 'string') {
    const source = await files.open(pilotFile);
    read.pilotFile = await readPilots(source, notesOn(source, files));
  }
  if (typeof trace === 'string') {
    const { readings, notes } = await readTrace(await files.open(trace), traceUnit, reading).catch((error) => {
      if (reading || !(error instanceof InputError && error.setting! in TABLE_SETTINGS)) throw error;
      throw new InputError(`${causeOf(error.note)}: save one column of readings alone, as text or .npy`, 'trace');
    });
    for (const note of notes) files.onNote(say`${trace}: ${note}`);
    read.trace = packTrace(readings);
  }
  return read;
}
