import { goldSequence } from './sequences.js';

// The SS/PBCH block: TS 38.211 sections 7.3.3, 7.4.1.4, 7.4.2 and 7.4.3, and its frequencies, TS 38.104 section 5.4.3.

export const SYMBOLS = 4;
export const SUBCARRIERS = 240;
/** The subcarrier at the block's stated frequency. */
export const CENTRE = 120;
/** The primary and secondary synchronisation signals (PSS, SSS) take these subcarriers, of symbols 0 and 2. */
export const SYNC_START = 56;
export const SYNC_LENGTH = 127;
export const SSS_SYMBOL = 2;
/** A cell's ID is 3 · group + sector. The PSS shows the sector, and the SSS then the group. */
export const SECTORS = [0, 1, 2];
export const GROUPS = 336;
/** The pilots (DM-RS) are one of so many sequences, by the block's index and, with L_max = 4, the half frame. */
export const PILOT_SEQUENCES = 8;
export const PBCH_BITS = 864;

/** One period of x(i + 7) = x(i + tap) + x(i). The words may be bits, or masks of bits. */
export function mSequence(tap: number, start: number[]): number[] {
  const x = [...start];
  for (let i = 0; x.length < SYNC_LENGTH; i++) x.push(x[i + tap] ^ x[i]);
  return x;
}

const PSS_BITS = mSequence(4, [0, 1, 1, 0, 1, 1, 1]);
/** The SSS is the sum of these two, each shifted. */
export const SSS_TAPS = [4, 1];
export const SSS_BITS = SSS_TAPS.map((tap) => mSequence(tap, [1, 0, 0, 0, 0, 0, 0]));
export const SSS_SECOND_SHIFTS = 112;
export const sssFirstShift = (group: number, sector: number): number =>
  15 * Math.floor(group / SSS_SECOND_SHIFTS) + 5 * sector;

export const pss = (sector: number): number[] =>
  PSS_BITS.map((_, n) => 1 - 2 * PSS_BITS[(n + 43 * sector) % SYNC_LENGTH]);

function sss(cellId: number): number[] {
  const group = Math.floor(cellId / 3);
  const [m0, m1] = [sssFirstShift(group, cellId % 3), group % SSS_SECOND_SHIFTS];
  const [x0, x1] = SSS_BITS;
  return x0.map((_, n) => 1 - 2 * (x0[(n + m0) % SYNC_LENGTH] ^ x1[(n + m1) % SYNC_LENGTH]));
}

/** A place is symbol · 240 + subcarrier. These hold the PBCH and its pilots, in the order of mapping. */
const PBCH_PLACES = Array.from({ length: 3 * SUBCARRIERS }, (_, i) => SUBCARRIERS + i).filter(
  (place) => place < SSS_SYMBOL * SUBCARRIERS + 48 || place >= SSS_SYMBOL * SUBCARRIERS + 192,
);
const PILOT_PLACES = [0, 1, 2, 3].map((shift) => PBCH_PLACES.filter((place) => place % 4 === shift));
const DATA_PLACES = [0, 1, 2, 3].map((shift) => PBCH_PLACES.filter((place) => place % 4 !== shift));
export const pilotPlaces = (cellId: number): number[] => PILOT_PLACES[cellId % 4];
export const dataPlaces = (cellId: number): number[] => DATA_PLACES[cellId % 4];

export function pilotBits(cellId: number, sequence: number): Uint8Array {
  const seed = 2 ** 11 * (sequence + 1) * ((cellId >> 2) + 1) + 2 ** 6 * (sequence + 1) + (cellId % 4);
  return goldSequence(seed, 2 * pilotPlaces(cellId).length);
}

export const pbchScrambling = (cellId: number, ssbIndex: number): Uint8Array =>
  goldSequence(cellId, PBCH_BITS, ssbIndex * PBCH_BITS);

/** The block as it is sent, with re and im for each place. Without the PBCH's scrambled bits, their places hold 0. */
export function blockSymbols(cellId: number, sequence: number, pbchBits?: Uint8Array): Float64Array {
  const block = new Float64Array(2 * SYMBOLS * SUBCARRIERS);
  const putQpsk = (places: number[], bits: Uint8Array): void =>
    bits.forEach((bit, i) => (block[2 * places[i >> 1] + (i & 1)] = (1 - 2 * bit) * Math.SQRT1_2));
  pss(cellId % 3).forEach((value, n) => (block[2 * (SYNC_START + n)] = value));
  sss(cellId).forEach((value, n) => (block[2 * (SSS_SYMBOL * SUBCARRIERS + SYNC_START + n)] = value));
  putQpsk(pilotPlaces(cellId), pilotBits(cellId, sequence));
  if (pbchBits) putQpsk(dataPlaces(cellId), pbchBits);
  return block;
}

/** The synchronisation raster between two frequencies in Hz, each with its number (GSCN). */
export function syncRaster(lowest: number, highest: number): { gscn: number; frequency: number }[] {
  const frequencyOf = (gscn: number): number =>
    gscn < 7499 ? 1.2e6 * Math.round(gscn / 3) + 50e3 * (1 + 2 * ((gscn + 1) % 3)) : 3e9 + 1.44e6 * (gscn - 7499);
  return Array.from({ length: 22254 }, (_, i) => ({ gscn: i + 2, frequency: frequencyOf(i + 2) })).filter(
    ({ frequency }) => frequency >= lowest && frequency <= highest,
  );
}
