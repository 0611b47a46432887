// Pilots: known symbols among a frame's data symbols, from which a receiver can find the channel's gain.
import { InputError } from '../options/errors.js';
import { symbolsPerFrame } from './constellations.js';
import { isComplex, type Link } from './modulation.js';

/** A frame's symbols in the order in which they are sent. */
export interface PilotLayout {
  /** Pilots and data symbols. */
  length: number;
  /** The place of each data symbol. */
  data: Uint32Array;
  /** The place of each pilot, its value as re, im, and the data symbol whose noise level it shares: the next, or else the last. */
  pilots: Uint32Array;
  values: Float32Array;
  neighbours: Uint32Array;
}

function evenPattern(symbols: number, spacing: number): number[] {
  const pattern = [Math.SQRT1_2, Math.SQRT1_2];
  for (let sent = 1; sent <= symbols; sent++) {
    pattern.push(0, 0);
    if (sent % spacing === 0) pattern.push(Math.SQRT1_2, Math.SQRT1_2);
  }
  return pattern;
}

export const hasPilots = ({ pilots, pilotFile }: Link): boolean => Boolean(pilots ?? pilotFile);

/** For a frame of `bits` bits sent. */
export function pilotLayout(link: Link, bits: number): PilotLayout {
  const symbols = symbolsPerFrame(bits, link.modulation);
  const pattern = link.pilotFile ?? (link.pilots ? evenPattern(symbols, link.pilots) : Array(2 * symbols).fill(0));
  const [data, pilots, values, neighbours]: number[][] = [[], [], [], []];
  for (let place = 0; 2 * place < pattern.length; place++) {
    const [re, im] = [pattern[2 * place], pattern[2 * place + 1]];
    if (re === 0 && im === 0) {
      data.push(place);
    } else {
      pilots.push(place);
      values.push(re, im);
      neighbours.push(Math.min(data.length, symbols - 1));
    }
  }
  if (data.length !== symbols) {
    throw new InputError(
      `the pilots leave ${data.length} places for data, and a frame has ${symbols} data symbols: put a 0 at the place of each`,
      'pilotFile',
    );
  }
  return {
    length: pattern.length / 2,
    data: Uint32Array.from(data),
    pilots: Uint32Array.from(pilots),
    values: Float32Array.from(values),
    neighbours: Uint32Array.from(neighbours),
  };
}

/** The symbols of a frame, pilots included. */
export const frameSymbols = (link: Link, bits: number): number =>
  hasPilots(link) ? pilotLayout(link, bits).length : symbolsPerFrame(bits, link.modulation);

export const valuesPerFrame = (bits: number, link: Link): number =>
  frameSymbols(link, bits) * (isComplex(link) ? 2 : 1);

/** The share of a frame's energy that its data symbols carry. Eb/N0 counts the rest too. */
export function dataShare(link: Link, bits: number): number {
  if (!hasPilots(link)) return 1;
  const { data, values } = pilotLayout(link, bits);
  return data.length / values.reduce((energy, part) => energy + part * part, data.length);
}

/** The data symbols of whole frames, as re, im. */
export function withoutPilots(frames: Float32Array, { length, data }: PilotLayout): Float32Array {
  const kept = new Float32Array((frames.length / length) * data.length);
  for (let first = 0, to = 0; first < frames.length; first += 2 * length) {
    for (const place of data) {
      kept[to++] = frames[first + 2 * place];
      kept[to++] = frames[first + 2 * place + 1];
    }
  }
  return kept;
}

/**
 * π/2-BPSK is BPSK turned by 45° in a frame's even data symbols, and by 135° in its odd ones. The back ends never see that
 * turn, which changes no noise: it is made here for samples that leave the library, and undone for those that enter.
 */
export function turnPi2(samples: Float32Array, { length, data }: PilotLayout, direction: 1 | -1): Float32Array {
  const turned = samples.slice();
  const sine = direction * Math.SQRT1_2;
  for (let first = 0; first < samples.length; first += 2 * length) {
    data.forEach((place, symbol) => {
      const [i, cosine] = [first + 2 * place, symbol % 2 ? -Math.SQRT1_2 : Math.SQRT1_2];
      turned[i] = samples[i] * cosine - samples[i + 1] * sine;
      turned[i + 1] = samples[i + 1] * cosine + samples[i] * sine;
    });
  }
  return turned;
}
