import type { Backend } from '../backend/backend.js';
import { trialsPerSum } from '../backend/tasks/trials.js';
import { designVarianceAt, varianceOfCapacity } from '../channel/capacity.js';
import { NOISE_FLOOR, stationaryChannel, type ChannelKind } from '../channel/channel.js';
import { crossoverFromVariance } from '../channel/snr.js';
import { bhattacharyyaOrder, gaussianOrder, measuredOrder, order5g, reedMullerOrder } from '../code/constructions.js';
import { nrCode } from '../code/nr-code.js';
import { unusableBitChannels, type Pattern } from '../code/pattern.js';
import { countBitChannels, type PolarCode } from '../code/polar-code.js';
import { binarySymmetricChannel, gaussianChannel, talVardyOrder } from '../code/tal-vardy.js';
import { InputError } from '../errors.js';
import { inOrder } from './in-order.js';
import type { NoisePoint } from './noise-points.js';
import { codeWith } from './resolve-code.js';
import { payloadRate, type CodeSettings, type Construction } from './settings/code.js';

export { codeWith, optionsOfCode } from './resolve-code.js';

/** The paper's number of genie-aided SC trials. */
export const MONTE_CARLO_TRIALS = 100_000;
/** Fixed, so that `mc` names the same code in every command, and far from the seeds that people simulate with. */
const MONTE_CARLO_SEED = Number.MAX_SAFE_INTEGER;
const VALUES_PER_HARDWARE_JOB = 2 ** 25;

export interface DesignHooks {
  /** Only the Monte Carlo construction needs a back end. */
  backend(): Promise<Backend>;
  trials?: number;
  signal?: AbortSignal;
  onTrials?(done: number, total: number): void | Promise<void>;
}

/** The part of an order that was made without regard to a pattern, and that the pattern leaves of use. */
export function usableOrder(order: readonly number[], pattern: Pattern): number[] {
  const { n, subBlocks } = pattern;
  const ranked = order.filter((bit) => bit < n);
  if (ranked.length < n) {
    throw new InputError(
      `the order ranks ${ranked.length} bit channels, and N is ${n}: use a longer order`,
      'construction',
    );
  }
  const [lost, shunned] = [unusableBitChannels(pattern), unusableBitChannels(pattern, subBlocks)];
  return [...ranked.filter((bit) => !shunned.has(bit)), ...ranked.filter((bit) => shunned.has(bit) && !lost.has(bit))];
}

/** The `count` most reliable bit channels below `n`, from an order that lists the most reliable first. */
export function informationSetFromOrder(order: readonly number[], n: number, count: number): number[] {
  return usableOrder(order, { n })
    .slice(0, count)
    .sort((a, b) => a - b);
}

async function monteCarloOrder(
  { n, e = n, rateMatching, subBlocks }: Pattern,
  kind: ChannelKind,
  noise: number,
  tieOrder: number[],
  hooks: DesignHooks,
): Promise<number[]> {
  const backend = await hooks.backend();
  const trials = hooks.trials ?? MONTE_CARLO_TRIALS;
  const channel = stationaryChannel(kind, noise);
  const { kind: target, software } = backend.info;
  const sumsPerJob =
    target === 'gpu' && !software ? VALUES_PER_HARDWARE_JOB / (trialsPerSum(n) * Math.max(n, e, 256)) : 1;
  const perJob = trialsPerSum(n) * Math.ceil(sumsPerJob);
  const sums = new Float64Array(n);
  function* jobs(): Generator<Promise<Float64Array>> {
    for (let first = 0; first < trials; first += perJob) {
      yield backend.sumBitErrors({
        n,
        ...(rateMatching && { pattern: { e, rateMatching, subBlocks } }),
        channel,
        seed: MONTE_CARLO_SEED,
        first,
        stride: 1,
        frames: Math.min(perJob, trials - first),
      });
    }
  }
  let done = 0;
  for await (const part of inOrder(jobs(), backend.concurrency, hooks.signal)) {
    part.forEach((sum, bit) => (sums[bit] += sum));
    await hooks.onTrials?.(Math.min(trials, (done += perJob)), trials);
  }
  return measuredOrder(sums, tieOrder);
}

/** Whether a construction depends on a noise level. */
export function isDesigned(construction: Construction): boolean {
  return construction !== '5g' && construction !== 'rm';
}

async function designedOrder(
  pattern: Pattern,
  construction: Construction,
  kind: ChannelKind,
  designVariance: number,
  hooks: DesignHooks,
): Promise<number[]> {
  const { n } = pattern;
  const variance = Math.max(designVariance, NOISE_FLOOR);
  const crossover = Math.max(crossoverFromVariance(variance), NOISE_FLOOR);
  // An erasure channel goes by the σ² that has its Z, and Arıkan's bound on it is exact: nothing can improve on that.
  const erases = kind === 'bec';
  if (construction === 'bhattacharyya' || (erases && construction !== 'ga')) {
    const logZ = kind === 'bsc' ? Math.log(4 * crossover * (1 - crossover)) / 2 : -1 / (2 * variance);
    return bhattacharyyaOrder(n, logZ, pattern);
  }
  if (construction === 'tal-vardy') {
    return talVardyOrder(pattern, kind === 'bsc' ? binarySymmetricChannel(crossover) : gaussianChannel(variance));
  }
  const order = gaussianOrder(n, variance, pattern);
  return construction === 'ga'
    ? order
    : monteCarloOrder(pattern, kind, kind === 'bsc' ? crossover : variance, order, hooks);
}

/**
 * All N bit channels, the most reliable first, for a stationary channel of this variance. Those that rate matching
 * leaves frozen come last.
 */
export async function reliabilityOrder(
  length: number | Pattern,
  construction: Construction,
  kind: ChannelKind,
  designVariance: number,
  hooks: DesignHooks,
): Promise<number[]> {
  const pattern = typeof length === 'number' ? { n: length } : length;
  const lost = unusableBitChannels(pattern);
  const usable = isDesigned(construction)
    ? (await designedOrder(pattern, construction, kind, designVariance, hooks)).filter((bit) => !lost.has(bit))
    : usableOrder((construction === '5g' ? order5g : reedMullerOrder)(pattern.n), pattern);
  return [...usable, ...lost];
}

/**
 * The σ² that a point's code is designed for. With the random precoder few words have low weight, and the frames that
 * are lost are those whose pieces leave little capacity. So there it lies midway, in dB, to the σ² of that limit.
 */
function designVarianceOf(config: CodeSettings, point: NoisePoint): number {
  const { channel, profile, states } = point.channel;
  const own = designVarianceAt(point);
  if (config.precoder !== 'random' || channel !== 'awgn' || profile !== 'piecewise' || new Set(states).size < 2)
    return own;
  return Math.max(own, Number(Math.sqrt(own * varianceOfCapacity(payloadRate(config))).toPrecision(4)));
}

export async function designCode(
  config: CodeSettings,
  kind: ChannelKind,
  variance: number,
  hooks: DesignHooks,
): Promise<PolarCode> {
  const { n, k, e, nr, crc, construction, designVariance } = config;
  if (nr) return codeWith(config, nrCode(nr, k, e!).informationSet);
  if (Array.isArray(construction)) return codeWith(config, construction);
  const order = await reliabilityOrder(config, construction, kind, designVariance ?? variance, hooks);
  return codeWith(config, order.slice(0, countBitChannels(n, k, crc)));
}

/** The code that a run uses at one of its points. */
export function designPointCode(config: CodeSettings, point: NoisePoint, hooks: DesignHooks): Promise<PolarCode> {
  return designCode(config, point.channel.channel, designVarianceOf(config, point), hooks);
}

export function informationMask({ n, informationSet }: PolarCode): string {
  const digits = new Array<number>(Math.ceil(n / 4)).fill(0);
  for (const bit of informationSet) digits[bit >> 2] |= 8 >> (bit & 3);
  return digits.map((digit) => digit.toString(16)).join('');
}

export function informationSetOfMask(mask: string): number[] {
  return [...mask].flatMap((digit, i) =>
    [0, 1, 2, 3].filter((bit) => parseInt(digit, 16) & (8 >> bit)).map((bit) => 4 * i + bit),
  );
}
