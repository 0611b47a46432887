import { say, type Note } from '../options/errors.js';
import { logBhattacharyya } from './constructions.js';
import { reverseBits } from './polar-code.js';

// A set from another tool may follow another convention. It still makes a code, but a poor one, and nothing fails.

/** A reading must lower SC's bound by this factor, at a noise level where it is fairly good. */
const CLEAR_GAIN = 3;
const FAIR_BOUND = 0.01;

function bound(logZs: readonly number[], set: readonly number[]): number {
  return set.reduce((sum, bit) => sum + Math.exp(logZs[bit]), 0);
}

export function complement(indices: readonly number[], n: number): number[] {
  const listed = new Set(indices);
  return Array.from({ length: n }, (_, bit) => bit).filter((bit) => !listed.has(bit));
}

/** A warning, if another reading of an information set gives a far better code. */
export function suspectMisreading(set: readonly number[], n: number, wasBitReversed: boolean): Note | undefined {
  const backwards = say`it seems to hold the worst bit channels, not the best: check {constructionIs}`;
  const readings: [Note, number[]][] = [
    [
      wasBitReversed
        ? say`its indices look as if they were in natural order already: try without {indexOrder}`
        : say`its indices look bit-reversed, and make a poor code as they stand: try {indexOrder bit-reversed}`,
      set.map((bit) => reverseBits(bit, n)),
    ],
    [backwards, set.map((bit) => n - 1 - bit)],
  ];
  if (!set.includes(n - 1)) {
    readings.push([say`its indices look one too low: check {indexBase}`, set.map((bit) => bit + 1)]);
  }
  if (!set.includes(0)) {
    readings.push([
      say`its indices look one too high: check {indexBase}, and whether a first 0 is a header`,
      set.map((bit) => bit - 1),
    ]);
  }
  let [low, high] = [0, 1];
  let bounds: number[] = [];
  let asRead = 0;
  for (let step = 0; step < 12; step++) {
    const erasure = (low + high) / 2;
    const logZs = logBhattacharyya({ n }, Math.log(erasure));
    bounds = readings.map(([, other]) => bound(logZs, other));
    asRead = bound(logZs, set);
    if (Math.min(asRead, ...bounds) > FAIR_BOUND) high = erasure;
    else low = erasure;
  }
  const least = Math.min(...bounds);
  return asRead > CLEAR_GAIN * least ? readings[bounds.indexOf(least)][0] : undefined;
}
