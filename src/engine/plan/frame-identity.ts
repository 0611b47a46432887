import { highWord, lowWord } from '../../link/random.js';
import type { FrameView } from './frame-view.js';
import { wordRegion } from './regions.js';

/**
 * Which frame this is, for a user's part: the halves of the seed, those of the frame's index, and how often the part
 * has been called for it. The host fills it in.
 */
export const identity = wordRegion('identity', () => 5);

/** Counts this call, and returns its number, from 1. */
export const countCall = (view: FrameView): number => ++view.words[view.at('identity', 4)];

export function writeIdentity(view: FrameView, seed: number, frame: number): void {
  [lowWord(seed), highWord(seed), lowWord(frame), highWord(frame)].forEach(
    (word, i) => (view.words[view.at('identity', i)] = word),
  );
}

export function readIdentity(view: FrameView): { words: number[]; frame: number } {
  const words = [0, 1, 2, 3].map((i) => view.words[view.at('identity', i)]);
  return { words, frame: words[2] + words[3] * 2 ** 32 };
}

/** A copy of the first values of a region. A part may keep it, or change it. */
export function valuesOf(view: FrameView, region: string, length: number): Float32Array {
  const values = new Float32Array(length);
  view.read(region, values);
  return values;
}

/** Fills a region of `size` values, with zeros after the given ones. Sizes beyond `most` would overflow in the kernels. */
export function fillRegion(
  view: FrameView,
  region: string,
  size: number,
  values: ArrayLike<number>,
  most: number,
): void {
  const { floats, stride } = view;
  for (let i = 0, at = view.at(region); i < size; i++, at += stride)
    floats[at] = i < values.length ? Math.max(-most, Math.min(most, values[i])) : 0;
}
