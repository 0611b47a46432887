import { sumOf } from '../link/tools.js';
import { polarize } from './bits.js';
import { logEither, looksAtBits, orderByMerit } from './constructions.js';
import type { Pattern } from './pattern.js';

// Tal and Vardy, "How to construct polar codes" (2013). After each step of polarization, outputs of like LLR are merged
// so that their number stays small. Merging only degrades, so each error probability is an upper bound. Outputs are
// merged by intervals of LLR, as the paper treats a continuous channel; its greedy search costs far more.

/** Pairs of outputs, ±LLR. */
const PAIRS = 64;
/** Past these, floats run out of range, and Arıkan's bound on Z carries a channel on. */
const BEST_LOG_Z = -150;
const WORST_LOG_Z = -1e-10;

/** A pair of outputs of a symmetric channel: the chances that it comes with the right sign, and with the wrong one. */
interface Output {
  right: number;
  wrong: number;
  llr: number;
}

interface Symmetric {
  /** ln of the Bhattacharyya parameter. */
  logZ: number;
  /** By rising LLR. Absent from a channel that is all but perfect or useless. */
  outputs?: Output[];
}

const PERFECT: Symmetric = { logZ: -Infinity };
const USELESS: Symmetric = { logZ: 0 };

function channelOf(outputs: Output[]): Symmetric {
  const logZ = Math.log(sumOf(outputs, ({ right, wrong }) => 2 * Math.sqrt(right * wrong)));
  return logZ > BEST_LOG_Z && logZ < WORST_LOG_Z ? { logZ, outputs } : { logZ: Math.min(logZ, 0) };
}

/** Gathers outputs into intervals that are finest near an LLR of 0, where errors are decided. */
class Merger {
  private readonly right = new Float64Array(PAIRS);
  private readonly wrong = new Float64Array(PAIRS);
  private readonly scale: number;

  /** Outputs with an LLR well above −2·ln Z add next to nothing to Z, so they share the last interval. */
  constructor(logZ: number, largestLlr: number) {
    this.scale = PAIRS ** 2 / Math.min(14 - 2 * logZ, 1.001 * largestLlr);
  }

  add(right: number, wrong: number, llr: number): void {
    const interval = Math.min(PAIRS - 1, Math.sqrt(llr * this.scale)) | 0;
    this.right[interval] += right;
    this.wrong[interval] += wrong;
  }

  channel(): Symmetric {
    const outputs: Output[] = [];
    const total = this.right.reduce((sum, right, i) => sum + right + this.wrong[i], 0);
    this.right.forEach((right, i) => {
      const wrong = Math.max(this.wrong[i], right * 1e-300);
      if (wrong > 0)
        outputs.push({ right: right / total, wrong: wrong / total, llr: Math.abs(Math.log(right / wrong)) });
    });
    return channelOf(outputs);
  }
}

/** Calls `visit` for all pairs of outputs. Of two equal channels, half of the pairs at twice the weight will do. */
function forEachPair(first: Output[], second: Output[], visit: (a: Output, b: Output, weight: number) => void): void {
  const isSame = first === second;
  for (let i = 0; i < first.length; i++) {
    for (let j = isSame ? i : 0; j < second.length; j++) visit(first[i], second[j], isSame && j > i ? 2 : 1);
  }
}

const largestLlr = (outputs: Output[]): number => outputs.at(-1)!.llr;

function worse(first: Symmetric, second: Symmetric): Symmetric {
  const logZ = logEither(first.logZ, second.logZ);
  const poorer = first.logZ > second.logZ ? first : second;
  if (!first.outputs || !second.outputs) return poorer.outputs ? poorer : { logZ };
  const merger = new Merger(logZ, Math.min(largestLlr(first.outputs), largestLlr(second.outputs)));
  forEachPair(first.outputs, second.outputs, (a, b, weight) => {
    const [right, wrong] = [a.right * b.right + a.wrong * b.wrong, a.right * b.wrong + a.wrong * b.right];
    merger.add(weight * right, weight * wrong, Math.log(right / wrong));
  });
  return merger.channel();
}

function better(first: Symmetric, second: Symmetric): Symmetric {
  const logZ = first.logZ + second.logZ;
  const sounder = first.logZ < second.logZ ? first : second;
  if (!first.outputs || !second.outputs) return sounder.outputs ? sounder : { logZ };
  const merger = new Merger(logZ, largestLlr(first.outputs) + largestLlr(second.outputs));
  forEachPair(first.outputs, second.outputs, (a, b, weight) => {
    merger.add(weight * a.right * b.right, weight * a.wrong * b.wrong, a.llr + b.llr);
    const [forA, forB] = [weight * a.right * b.wrong, weight * a.wrong * b.right];
    merger.add(Math.max(forA, forB), Math.min(forA, forB), Math.abs(a.llr - b.llr));
  });
  return merger.channel();
}

/** BPSK in Gaussian noise. Its LLR is normal, with a mean of 2/σ² and twice that variance. */
export function gaussianChannel(variance: number): Symmetric {
  const mean = 2 / variance;
  const logZ = -mean / 4;
  if (logZ <= BEST_LOG_Z) return { logZ };
  const steps = 16 * PAIRS ** 2;
  const largest = mean + 10 * Math.sqrt(2 * mean);
  const merger = new Merger(logZ, largest);
  const density = (llr: number): number => Math.exp(-((llr - mean) ** 2) / (4 * mean));
  for (let step = 0.5; step < steps; step++) {
    const llr = (largest * step) / steps;
    merger.add(density(llr), density(-llr), llr);
  }
  return merger.channel();
}

export function binarySymmetricChannel(crossover: number): Symmetric {
  return channelOf([{ right: 1 - crossover, wrong: crossover, llr: Math.log((1 - crossover) / crossover) }]);
}

function logErrorProbability({ logZ, outputs }: Symmetric): number {
  if (outputs) return Math.log(sumOf(outputs, ({ wrong }) => wrong));
  // As for a Gaussian LLR with this Z.
  if (logZ <= BEST_LOG_Z) return logZ - Math.log(-4 * Math.PI * logZ) / 2;
  return Math.log(0.5) - Math.sqrt((-4 * logZ) / Math.PI);
}

/** The channel of `looks` independent uses. */
function repeated(channel: Symmetric, looks: number): Symmetric {
  if (looks === Infinity) return PERFECT;
  if (looks <= 1) return looks === 0 ? USELESS : channel;
  const half = repeated(channel, looks >> 1);
  return better(better(half, half), repeated(channel, looks & 1));
}

/** ln of each bit channel's error probability under SC. */
export function talVardyErrors(pattern: Pattern, channel: Symmetric): number[] {
  const looks = looksAtBits(pattern);
  const channels = new Map([...new Set(looks)].map((count) => [count, repeated(channel, count)]));
  const start = looks.map((count) => channels.get(count)!);
  return polarize(start, worse, better).map(logErrorProbability);
}

export function talVardyOrder(pattern: Pattern, channel: Symmetric): number[] {
  return orderByMerit(talVardyErrors(pattern, channel).map((logError) => -logError));
}
