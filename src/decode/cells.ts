import { encode } from '../code/encoder.js';
import { makeCode } from '../design/make-code.js';
import type { CallOptions } from '../engine/frames.js';
import { splitEngineOptions } from '../engine/open-backend.js';
import { type EngineOptions, listenerOf } from '../engine/settings.js';
import type { ByteSource } from '../formats/byte-source.js';
import { TABLE_SETTINGS } from '../formats/settings.js';
import type { PbchDecoder } from '../nr/cells/read-block.js';
import { type FoundBlock, type SearchPlan, searchRecording, type Target } from '../nr/cells/search.js';
import { describePbch, type Pbch } from '../nr/pbch.js';
import { SUBCARRIERS, SYMBOLS, syncRaster } from '../nr/ss-block.js';
import { InputError, say, wordNote } from '../options/errors.js';
import {
  checkOptions,
  type OptionsOf,
  parseSettings,
  pickSettings,
  type SettingTable,
  someOf,
} from '../options/setting.js';
import { distinct, numberIn, oneOf } from '../options/values.js';
import { createDecoder } from './decoder.js';
import { openRecording, type Recording } from './recording.js';

export const CELL_SEARCH_SETTINGS = {
  sampleRate: {
    type: numberIn(3.6e6, 5e8),
    whenAbsent: "SigMF's",
    value: 'Hz',
    label: 'Sample rate, Hz',
    help: "The recording's complex samples a second, such as 23.04e6.",
  },
  centreFrequency: {
    type: numberIn(1e8, 24.25e9),
    whenAbsent: "SigMF's",
    value: 'Hz',
    label: 'Centre, Hz',
    help: 'The frequency that the radio was tuned to. Every point of the synchronisation raster in the recording is searched, and its centre.',
  },
  ssbOffset: {
    type: numberIn(-2.5e8, 2.5e8),
    whenAbsent: 'search',
    value: 'Hz',
    label: 'Block offset, Hz',
    help: "The block's frequency less the recording's centre. Only this one is searched, which is much faster.",
  },
  scs: {
    type: oneOf([15, 30]),
    whenAbsent: 'both',
    label: 'Spacing, kHz',
    help: "The block's subcarrier spacing in kHz.",
  },
  maxCfo: {
    type: numberIn(0, 1e5),
    default: 20e3,
    value: 'Hz',
    label: 'Carrier offset, Hz',
    help: "How far the radio's frequency may be off, to either side. The search's time grows with it.",
  },
} satisfies SettingTable;

type SearchOptions = OptionsOf<typeof CELL_SEARCH_SETTINGS>;

/** How to read a recording. It is one series, so what is skipped and counted is samples. */
export const CAPTURE_SETTINGS = {
  ...someOf(TABLE_SETTINGS, 'format', 'sampleType', 'radix', 'skipBytes', 'column', 'variable', 'decimal'),
  skip: {
    ...TABLE_SETTINGS.skip,
    value: 'samples',
    label: 'Samples to skip',
    help: 'Samples to pass over at the start.',
  },
  count: { ...TABLE_SETTINGS.count, value: 'samples', label: 'Samples to read', help: 'How many samples to search.' },
} satisfies SettingTable;

/** The options of `findCells`. `onProgress` counts samples. The decoder runs on the CPU unless `backend` says otherwise. */
export interface CellSearchOptions
  extends OptionsOf<typeof CELL_SEARCH_SETTINGS>, OptionsOf<typeof CAPTURE_SETTINGS>, EngineOptions, CallOptions {
  /** Called with each block as it is found. */
  onBlock?: (block: CellBlock) => void;
}

/** An SS/PBCH block whose PBCH passed its CRC, with the fields of its MIB. */
export interface CellBlock extends Omit<Pbch, 'mib' | 'isMib' | 'kSsbMsb' | 'ssbIndexHigh'> {
  cellId: number;
  ssbIndex: number;
  /** 24 bits. */
  mib: string;
  /** Where the block's first symbol starts, after its cyclic prefix. It counts from the file's first sample, as 0. */
  sample: number;
  /** How far the block lies above `ssbOffsetHz`. */
  cfoHz: number;
  /** Of one resource element. Other cells count as noise. */
  snrDb: number;
  /** The frequency at which it was searched for, less the recording's centre. */
  ssbOffsetHz: number;
  /** The subcarrier spacing in kHz. */
  scs: number;
  /** That frequency's number, if it is on the synchronisation raster. */
  gscn?: number;
}

/** What `findCells` returns. */
export interface CellSearch {
  /** In the order of time. */
  blocks: CellBlock[];
  /** What was searched, and what was assumed about the file. */
  notes: string[];
}

/** At −9.5 dB it reads a tenth more blocks than a list of 32, and a longer one reads few more. */
const LIST = 128;
/** So many of a block's outer subcarriers may lie beyond the recording's band. */
const LOST_SUBCARRIERS = 10;
const YIELD_EVERY_MS = 50;

const megahertz = (hertz: number): string => `${Number((hertz / 1e6).toFixed(4))} MHz`;

function targetsOf(sampleRate: number, { centreFrequency, ssbOffset, scs }: SearchOptions): Target[] {
  if (centreFrequency === undefined && ssbOffset === undefined)
    throw new InputError(
      say`the blocks' frequency is open: give {centreFrequency}, or {ssbOffset}, which is 0 if the radio was tuned to them`,
    );
  const raster = (
    centreFrequency ? syncRaster(centreFrequency - sampleRate / 2, centreFrequency + sampleRate / 2) : []
  ).map(({ gscn, frequency }) => ({ gscn, offset: frequency - centreFrequency! }));
  const at = (offset: number): Omit<Target, 'spacing'> =>
    raster.find((point) => Math.abs(point.offset - offset) < 1) ?? { offset };
  // A cell that only adds to another need not be on the raster, and radios are often tuned to its block.
  const points = ssbOffset === undefined ? [...new Set([...raster, at(0)])] : [at(ssbOffset)];
  const spacings = (scs ? [scs] : [15, 30]).map((kilohertz) => 1e3 * kilohertz);
  const targets = spacings
    .flatMap((spacing) => points.map((point) => ({ ...point, spacing })))
    .filter(
      ({ offset, spacing }) => Math.abs(offset) + (SUBCARRIERS / 2 - LOST_SUBCARRIERS) * spacing <= sampleRate / 2,
    );
  if (targets.length > 0) return targets;
  const block = `a block is ${megahertz(SUBCARRIERS * spacings[0])} wide, so at an offset of ${megahertz(ssbOffset ?? 0)}`;
  throw new InputError(
    say`${block} it does not fit into ±${megahertz(sampleRate / 2)}: check {sampleRate}, {ssbOffset} and {scs}`,
    ssbOffset ? 'ssbOffset' : 'sampleRate',
  );
}

function describePlan({ samples, sampleRate, targets, maxCfo }: SearchPlan): string {
  const offsets = [...new Set(targets.map(({ offset }) => offset))];
  const spacings = [...new Set(targets.map(({ spacing }) => spacing / 1e3))].join(' and ');
  const where = offsets.length > 1 ? `${offsets.length} frequencies` : `an offset of ${megahertz(offsets[0])}`;
  const milliseconds = Number(((1e3 * samples) / sampleRate).toFixed(2));
  return `searched ${milliseconds} ms at ${where} ± ${maxCfo / 1e3} kHz, for a spacing of ${spacings} kHz`;
}

function planOf(recording: Recording, options: SearchOptions): SearchPlan {
  const { samples, notes } = recording;
  const stated = {
    sampleRate: options.sampleRate ?? recording.sampleRate,
    // Tools write 0 for a frequency that they do not know.
    centreFrequency: options.centreFrequency ?? (recording.centreFrequency || undefined),
  };
  const { sampleRate, maxCfo, ...where } = parseSettings(CELL_SEARCH_SETTINGS, { ...options, ...stated });
  if (!sampleRate) throw new InputError(say`the sample rate is not known: give {sampleRate}, in Hz`);
  if (recording.sampleRate && recording.sampleRate !== sampleRate)
    notes.push(`its metadata states ${recording.sampleRate} samples a second, and ${sampleRate} were taken`);
  const targets = targetsOf(sampleRate, where);
  const shortest = Math.ceil((SYMBOLS * sampleRate) / targets.at(-1)!.spacing);
  if (samples < shortest)
    throw new InputError(
      `${samples} samples are shorter than a block, which takes over ${shortest}: record 20 ms or more`,
    );
  return { sampleRate, samples, targets, maxCfo };
}

function blockOf({ cellId, ssbIndex, pbch, sample, cfo, snr, target }: FoundBlock, skipped: number): CellBlock {
  const { sfn, halfFrame, mib, subCarrierSpacingCommon, kSsb, dmrsTypeAPosition } = pbch;
  const { controlResourceSetZero, searchSpaceZero, cellBarred, intraFreqReselectionAllowed } = pbch;
  return {
    ...{ cellId, ssbIndex, sfn, halfFrame, mib: mib.join(''), sample: sample + skipped },
    ...{ cfoHz: Math.round(cfo) || 0, snrDb: Math.round(100 * Math.log10(snr)) / 10 },
    ...{ ssbOffsetHz: target.offset, scs: target.spacing / 1e3, ...(target.gscn && { gscn: target.gscn }) },
    ...{ subCarrierSpacingCommon, kSsb, dmrsTypeAPosition, controlResourceSetZero, searchSpaceZero },
    ...{ cellBarred, intraFreqReselectionAllowed },
  };
}

/**
 * Finds every SS/PBCH block of a 5G cell in a raw recording, and reads its MIB. The recording is a file in any complex
 * format, which is streamed, or an array of I, Q, I, Q.
 */
export async function findCells(
  source: ByteSource | Float32Array,
  options: CellSearchOptions = {},
): Promise<CellSearch> {
  const [engine, { signal, onProgress, onBlock, ...rest }] = splitEngineOptions(options);
  const given = checkOptions({ ...CELL_SEARCH_SETTINGS, ...CAPTURE_SETTINGS }, rest);
  const recording = await openRecording(source, pickSettings(given, CAPTURE_SETTINGS));
  const plan = planOf(recording, pickSettings(given, CELL_SEARCH_SETTINGS));
  const code = await makeCode({ nr: 'pbch' });
  // Frames come one at a time, which is no work for a GPU or a second worker.
  const { backend = engine.device ? undefined : 'cpu', workers = 1 } = engine;
  const decoder = await createDecoder(code, { ...engine, backend, workers, signal, decoder: 'scl', list: LIST });
  const decode: PbchDecoder = async (llrs) => {
    const { messages, status } = await decoder.decode(llrs, { input: 'llr', signal });
    return status[0] === 'verified' ? { payload: messages, bits: encode(code, messages) } : undefined;
  };
  const blocks: CellBlock[] = [];
  let yielded = performance.now();
  try {
    for await (const step of searchRecording(recording.chunks, plan, decode)) {
      for (const found of step.blocks) {
        blocks.push(blockOf(found, given.skip ?? 0));
        onBlock?.(blocks.at(-1)!);
      }
      onProgress?.(Math.floor(step.share * plan.samples), plan.samples);
      // An abort comes as an event, which needs its turn.
      if (performance.now() - yielded > YIELD_EVERY_MS) {
        await new Promise((resolve) => setTimeout(resolve));
        yielded = performance.now();
      }
      signal?.throwIfAborted();
    }
  } finally {
    await decoder.close();
  }
  const notes = [...recording.notes, describePlan(plan)];
  notes.forEach(listenerOf(engine));
  return { blocks: blocks.sort((a, b) => a.sample - b.sample), notes: notes.map((note) => wordNote(note)) };
}

// What the command and the app say of a search.

/** Titles, and a row for each block. */
export function blockTable(blocks: CellBlock[]): string[][] {
  return [
    ['sample', 'cell', 'block', 'SFN', 'half', 'MIB', 'GSCN', 'offset/kHz', 'SCS/kHz', 'CFO/Hz', 'SNR/dB'],
    ...blocks.map(({ sample, cellId, ssbIndex, sfn, halfFrame, mib, gscn, ssbOffsetHz, scs, cfoHz, snrDb }) =>
      [sample, cellId, ssbIndex, sfn, halfFrame, mib, gscn ?? '–', ssbOffsetHz / 1e3, scs, cfoHz, snrDb.toFixed(1)].map(
        String,
      ),
    ),
  ];
}

/** For each cell, the fields of its first MIB. */
export function cellLines(blocks: CellBlock[]): string[] {
  const nameOf = ({ cellId, ssbOffsetHz }: CellBlock): string => `${cellId} ${ssbOffsetHz}`;
  return distinct(blocks.map(nameOf)).map((name) => {
    const first = blocks.find((block) => nameOf(block) === name)!;
    return `cell ${first.cellId}: ${describePbch({ ...first, isMib: true, mib: Uint8Array.from(first.mib, Number) })}`;
  });
}

export const NO_BLOCK = say`found no SS/PBCH block: check the sample rate, the frequency, the sample type and that I and Q are not swapped, record 20 ms or more, or raise {maxCfo}`;
