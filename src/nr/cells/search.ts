import { clamp } from '../../link/tools.js';
import { distinct } from '../../options/values.js';
import { SYMBOLS } from '../ss-block.js';
import { Band, SYMBOL, USEFUL } from './band.js';
import { identify, likelyCells } from './identify.js';
import { type Peak, PssSearch } from './pss-search.js';
import { type PbchDecoder, readBlock, type ReadBlock } from './read-block.js';
import { fft, powerOfTwoFrom, sum } from './signals.js';

/** A frequency and a subcarrier spacing at which to look, in Hz. The offset is from the recording's centre. */
export interface Target {
  offset: number;
  spacing: number;
  gscn?: number;
}

export interface SearchPlan {
  sampleRate: number;
  samples: number;
  targets: Target[];
  maxCfo: number;
}

export interface FoundBlock extends Omit<ReadBlock, 'time' | 'shift'> {
  target: Target;
  sample: number;
  cfo: number;
}

/** The recording is searched in stretches of at least this many seconds, which overlap by a block and two margins. */
const STRETCH = 2e-3;
/** In ticks. A stretch is filtered as if it were periodic, so its ends are spoilt. */
const MARGIN = 64;
const BLOCK = SYMBOLS * SYMBOL;
/** How often a stretch is searched again, for blocks under those that were taken out. */
const MOST_PASSES = 4;
/** What the secondary signal, and then the pilots too, must add to the least score of a peak. */
const SSS_GAIN = 10;
const BLOCK_GAIN = 17;
/** A search that is long enough for this least score also takes the coarser grid, in half the time. */
const COARSE_FROM = 7;

/**
 * The score from which a peak is followed up. Noise passes a score s with probability e^−s, so this spends about the same
 * time on noise in any search, until the peaks cost less than finding them.
 */
function leastScore({ samples, sampleRate, targets }: SearchPlan): number {
  return clamp(8 + Math.log((targets.length * samples) / sampleRate), 5, 9.5);
}

/** The blocks that start before tick `end`, from the strongest down. */
async function searchBand(search: PssSearch, end: number, least: number, decode: PbchDecoder): Promise<ReadBlock[]> {
  const { band } = search;
  const found: ReadBlock[] = [];

  async function readPeak(peak: Peak): Promise<unknown> {
    // What is left of a block, and its echoes, are no further blocks.
    const cells = likelyCells(band, peak, Math.max(SSS_GAIN / 2, least + SSS_GAIN - peak.score)).filter(
      (cellId) => !found.some((block) => block.cellId === cellId && Math.abs(block.time - peak.time) < BLOCK / 2),
    );
    if (cells.length === 0) return;
    const { values } = band.demodulate(peak);
    for (const cellId of cells) {
      const identity = identify(values, peak, cellId);
      const block = identity && identity.score > least + BLOCK_GAIN && (await readBlock(band, identity, decode));
      if (block) return found.push(block);
    }
  }

  let peaks = search.peaks(MARGIN, end, least);
  for (let pass = 1; ; pass++) {
    const known = found.length;
    for (const peak of peaks) await readPeak(peak);
    const fresh = found.slice(known);
    if (fresh.length === 0 || pass === MOST_PASSES) return found;
    band.refresh();
    const isNear = (peak: Peak): boolean => fresh.some(({ time }) => Math.abs(time - peak.time) < BLOCK);
    // A cell with the same primary signal at the same time has lost it along with the block.
    const hidden = fresh.map(({ time, shift, cellId }) => ({ time, shift, sector: cellId % 3, score: least }));
    peaks = [...hidden, ...search.peaks(MARGIN, end, least).filter(isNear)];
  }
}

function removeMean(signal: Float64Array, out: Float64Array): void {
  const [re, im] = sum(signal);
  const count = signal.length / 2;
  const mean = Float64Array.of(re / count, im / count);
  for (let i = 0; i < signal.length; i++) out[i] = signal[i] - mean[i & 1];
}

/** Overlapping stretches of `size` samples, with zeros beyond the recording's ends and its DC offset taken out. */
async function* stretches(
  chunks: AsyncIterable<Float32Array> | Iterable<Float32Array>,
  size: number,
  lead: number,
  overlap: number,
): AsyncGenerator<{ start: number; length: number; values: Float64Array }> {
  const [held, values] = [0, 1].map(() => new Float64Array(2 * size));
  let [start, filled] = [-lead, 2 * lead];
  const centred = (): { start: number; length: number; values: Float64Array } => {
    const [first, length] = [Math.max(0, -start), filled / 2];
    removeMean(held.subarray(2 * first, filled), values.fill(0).subarray(2 * first));
    return { start, length, values };
  };
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const part = chunk.subarray(at, at + held.length - filled);
      held.set(part, filled);
      at += part.length;
      filled += part.length;
      if (filled < held.length) continue;
      yield centred();
      held.copyWithin(0, 2 * (size - overlap));
      [start, filled] = [start + size - overlap, 2 * overlap];
    }
  }
  yield centred();
}

/** Searches a recording. After each target in each stretch, yields the new blocks and the share of the work that is done. */
export async function* searchRecording(
  chunks: AsyncIterable<Float32Array> | Iterable<Float32Array>,
  plan: SearchPlan,
  decode: PbchDecoder,
): AsyncGenerator<{ blocks: FoundBlock[]; share: number }> {
  const { sampleRate, samples, targets, maxCfo } = plan;
  const size = powerOfTwoFrom(STRETCH * sampleRate);
  const binWidth = sampleRate / size;
  const least = leastScore(plan);
  const spacings = distinct(targets.map(({ spacing }) => spacing));
  const grid = least < COARSE_FROM ? 'fine' : 'coarse';
  const searches = spacings.map((spacing) => new PssSearch(new Band(spacing / binWidth), maxCfo / spacing, grid));
  const longestTick = sampleRate / (USEFUL * Math.min(...spacings));
  const [lead, overlap] = [2 * MARGIN, BLOCK + 3 * MARGIN].map((ticks) => Math.ceil(ticks * longestTick));
  const spectrum = new Float64Array(2 * size);
  const count = 1 + Math.max(0, Math.floor((samples + lead - overlap) / (size - overlap)));
  let [recent, done]: [FoundBlock[], number] = [[], 0];
  for await (const { start, length, values } of stretches(chunks, size, lead, overlap)) {
    fft(values, spectrum);
    recent = recent.filter(({ sample }) => sample > start - overlap);
    for (const target of targets) {
      const { offset, spacing } = target;
      const search = searches[spacings.indexOf(spacing)];
      const [centre, tick] = [Math.round(offset / binWidth), sampleRate / (USEFUL * spacing)];
      search.band.tune(spectrum, centre);
      const end = Math.min(size / tick - MARGIN, length / tick + MARGIN) - BLOCK;
      const frequencyOf = (block: FoundBlock): number => block.target.offset + block.cfo;
      // Stretches overlap, and so may the carrier offsets of two targets.
      const isSame = (a: FoundBlock, b: FoundBlock): boolean =>
        a.cellId === b.cellId &&
        Math.abs(a.sample - b.sample) <= (BLOCK / 2) * tick &&
        Math.abs(frequencyOf(a) - frequencyOf(b)) <= spacing;
      const blocks = (await searchBand(search, end, least, decode))
        .map(({ time, shift, ...block }) => ({
          ...{ ...block, target, sample: Math.round(start + time * tick) },
          cfo: shift * spacing + centre * binWidth - offset,
        }))
        .filter((block) => !recent.some((other) => isSame(other, block)));
      recent.push(...blocks);
      yield { blocks, share: ++done / (count * targets.length) };
    }
  }
}
