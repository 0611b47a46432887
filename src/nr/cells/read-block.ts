import { readPbch, type Pbch } from '../pbch.js';
import { blockSymbols, dataPlaces, PBCH_BITS, pbchScrambling, SUBCARRIERS, SYMBOLS } from '../ss-block.js';
import { symbolOf, type Band, type Position } from './band.js';
import { fitChannel, symbolSums, type ChannelFit } from './channel-fit.js';
import type { Identity } from './identify.js';
import { energy, powerAt, product, scale, sum, vertex } from './signals.js';

/** Decodes a PBCH frame's descrambled LLRs. If it passes the CRC, returns its payload and the bits that this encodes to. */
export type PbchDecoder = (llrs: Float32Array) => Promise<{ payload: Uint8Array; bits: Uint8Array } | undefined>;

export interface ReadBlock extends Position {
  cellId: number;
  ssbIndex: number;
  pbch: Pbch;
  /** Of one resource element. */
  snr: number;
}

/**
 * A decoded word must agree with the LLRs by so many standard deviations. With noise, the chance that any of the 2³¹
 * words with a MIB does is about 2³¹ · Q(8) = 10⁻⁶, however long the decoder's list.
 */
const LEAST_AGREEMENT = 8;
const MOST_LLR = 30;

interface Estimate {
  position: Position;
  values: Float64Array;
  fit: ChannelFit;
}

/** Another cell may send the same primary signal at the same time. The other symbols are a cell's own. */
const withoutPss = (block: Float64Array): Float64Array => block.slice().fill(0, 0, 2 * SUBCARRIERS);

function estimateAt(band: Band, position: Position, known: Float64Array): Estimate {
  const { values } = band.demodulate(position);
  return { position, values, fit: fitChannel(values, known) };
}

/**
 * Moves to the time and the carrier offset that fit the known places best. The offset shows only within each symbol,
 * because the phase from one to the next is the transmitter's choice.
 */
function refine(band: Band, { position, fit }: Estimate, known: Float64Array, step: number): Estimate {
  const expected = product(known, fit.gains);
  const [below, at, above] = [-step, 0, step].map((by) => {
    const { values, levels } = band.demodulate({ ...position, shift: position.shift + by });
    const sums = symbolSums(product(values, expected, -1));
    return levels.reduce((total, level, symbol) => total + level * Math.sqrt(powerAt(sums, symbol)), 0);
  });
  const shift = position.shift + step * vertex(below, at, above);
  return estimateAt(band, { time: position.time + fit.delay, shift }, known);
}

/** The LLRs of the PBCH's scrambled bits. */
function demap({ values, fit }: Estimate, cellId: number): Float32Array {
  const matched = product(values, fit.gains, -1);
  const places = dataPlaces(cellId);
  const power = places.reduce((total, place) => total + powerAt(fit.gains, place), 0) / places.length;
  const noise = Math.max(fit.noise, (2 * power) / MOST_LLR);
  return new Float32Array(PBCH_BITS).map((_, i) => (2 * Math.SQRT2 * matched[2 * places[i >> 1] + (i & 1)]) / noise);
}

async function decodePbch(
  estimate: Estimate,
  { cellId, sequence }: Identity,
  decode: PbchDecoder,
): Promise<{ ssbIndex: number; pbch: Pbch; sent: Float64Array } | undefined> {
  const llrs = demap(estimate, cellId);
  // With L_max = 4, sequences 4 to 7 are those of blocks 0 to 3 in the second half frame. The scrambling tells which.
  for (const ssbIndex of sequence < 4 ? [sequence] : [sequence, sequence - 4]) {
    const scrambling = pbchScrambling(cellId, ssbIndex);
    const decoded = await decode(llrs.map((llr, i) => (scrambling[i] ? -llr : llr)));
    if (!decoded) continue;
    const bits = decoded.bits.map((bit, i) => bit ^ scrambling[i]);
    const agreement = llrs.reduce((total, llr, i) => total + (bits[i] ? -llr : llr), 0) / Math.hypot(...llrs);
    const pbch = readPbch(decoded.payload, cellId);
    if (agreement > LEAST_AGREEMENT && pbch.isMib && (ssbIndex === sequence || pbch.halfFrame === 1))
      return { ssbIndex, pbch, sent: blockSymbols(cellId, sequence, bits) };
  }
  return undefined;
}

/** Measures a block whose every place is known, and takes it out of the band, so that it hides no weaker one. */
function measureAndRemove(band: Band, start: Position, sent: Float64Array): Position & { snr: number } {
  const known = withoutPss(sent);
  const { position, fit } = refine(band, estimateAt(band, start, known), known, 0.1);
  const { values, levels } = band.demodulate(position);
  const model = product(sent, fit.gains);
  for (let symbol = 0; symbol < SYMBOLS; symbol++) {
    const part = symbolOf(model, symbol);
    const [re, im] = sum(product(symbolOf(values, symbol), part, -1));
    const power = energy(part);
    scale(part, re / power, im / power);
  }
  band.subtract(position, { values: model, levels });
  let [signal, noise] = [0, 0];
  for (let place = 0; place < SYMBOLS * SUBCARRIERS; place++) {
    if (powerAt(known, place) === 0) continue;
    signal += powerAt(model, place);
    noise += (values[2 * place] - model[2 * place]) ** 2 + (values[2 * place + 1] - model[2 * place + 1]) ** 2;
  }
  return { ...position, snr: signal / noise };
}

/** Decodes a block, and if that works, takes it out of the band. */
export async function readBlock(band: Band, identity: Identity, decode: PbchDecoder): Promise<ReadBlock | undefined> {
  const { cellId, sequence } = identity;
  const all = blockSymbols(cellId, sequence);
  for (const known of [all, withoutPss(all)]) {
    const estimate = refine(band, estimateAt(band, identity, known), known, 0.3);
    const decoded = await decodePbch(estimate, identity, decode);
    if (!decoded) continue;
    const { ssbIndex, pbch, sent } = decoded;
    return { cellId, ssbIndex, pbch, ...measureAndRemove(band, estimate.position, sent) };
  }
  return undefined;
}
