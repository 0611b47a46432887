import { copiesOfBits, type Pattern } from './pattern.js';

/** The number of ones in a bit channel's row of F^⊗n. */
export function rowWeight(bit: number): number {
  let weight = 1;
  for (let rest = bit; rest > 0; rest &= rest - 1) weight *= 2;
  return weight;
}

/** How often the receiver sees each code bit: never if it is punctured, and as good as for ever if it is shortened. */
export function looksAtBits(pattern: Pattern): number[] {
  return Array.from(copiesOfBits(pattern), (copies) => copies || (pattern.rateMatching === 'shorten' ? Infinity : 0));
}

/**
 * Turns a description of each code bit's channel into one of each bit channel, in natural order. Neighbours with the
 * same channels share one result, so a code with few kinds of bits costs O(N) calls, not O(N log N).
 */
export function polarize<Channel>(
  start: readonly Channel[],
  worse: (a: Channel, b: Channel) => Channel,
  better: (a: Channel, b: Channel) => Channel,
): Channel[] {
  let level = [...start];
  for (let half = start.length / 2; half >= 1; half /= 2) {
    const next = [...level];
    for (let i = 0; i < level.length; i = (i + half + 1) & ~half) {
      const [a, b] = [level[i], level[i + half]];
      const isRepeat = i % half > 0 && a === level[i - 1] && b === level[i + half - 1];
      next[i] = isRepeat ? next[i - 1] : worse(a, b);
      next[i + half] = isRepeat ? next[i + half - 1] : better(a, b);
    }
    level = next;
  }
  return level;
}

/** The indices from the highest merit down. Ties go to the higher index. */
export function orderByMerit(merit: readonly number[]): number[] {
  return merit.map((_, index) => index).sort((a, b) => merit[b] - merit[a] || b - a);
}
