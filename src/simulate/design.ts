import type { Backend } from '../backend/backend.js';
import { NOISE_FLOOR, stationaryChannel, type ChannelKind } from '../channel/channel.js';
import { seededPermutation } from '../channel/random.js';
import { crossoverFromVariance } from '../channel/snr.js';
import { bhattacharyyaOrder, checkLength5g, gaussianOrder, measuredOrder, order5g } from '../code/constructions.js';
import { parseCrc } from '../code/crc.js';
import { countBitChannels, defineCode, type PolarCode } from '../code/polar-code.js';
import { InputError } from '../errors.js';
import type { SimulationConfig } from './config.js';
import { inOrder } from './in-order.js';
import type { CodeOptions, Construction } from './options.js';

/** The paper's number of genie-aided SC trials. */
export const MONTE_CARLO_TRIALS = 100_000;
/** Fixed, so that `mc` names the same code in every command, and far from the seeds that people simulate with. */
const MONTE_CARLO_SEED = Number.MAX_SAFE_INTEGER;
const VALUES_PER_JOB = 2 ** 20;

export type CodeConfig = Pick<SimulationConfig, keyof CodeOptions>;

export interface DesignHooks {
  /** Only the Monte Carlo construction needs a back end. */
  backend(): Promise<Backend>;
  trials?: number;
  signal?: AbortSignal;
  onTrials?(done: number, total: number): void | Promise<void>;
}

/** Fills in K and checks that the code's options agree. */
export function resolveCode(options: Omit<CodeConfig, 'k'> & { k?: number }): CodeConfig {
  const { n, construction, designVariance, systematic, bitReversed, permutation } = options;
  const crc = parseCrc(options.crc);
  const k = options.k ?? (Array.isArray(construction) ? construction.length - crc.width : n / 2);
  const count = countBitChannels(n, k, crc.name);
  if (construction === '5g') checkLength5g(n);
  const config = { n, k, construction, designVariance, systematic, bitReversed, crc: crc.name, permutation };
  const code = codeWith(
    config,
    Array.isArray(construction) ? construction : Array.from({ length: count }, (_, i) => i),
  );
  return Array.isArray(construction) ? { ...config, construction: [...code.informationSet] } : config;
}

/** A finished code as code options. */
export function optionsOfCode(code: PolarCode): CodeOptions {
  const { informationSet, permutation, ...rest } = defineCode(code);
  return { ...rest, construction: informationSet, permutation: permutation ?? 'none' };
}

export function codeWith(config: CodeConfig, informationSet: readonly number[]): PolarCode {
  const { n, k, crc, systematic, bitReversed, permutation: given } = config;
  const permutation = given === 'none' ? null : typeof given === 'number' ? seededPermutation(n, given) : given;
  return defineCode({ n, k, informationSet, crc, systematic, bitReversed, permutation });
}

/** The `count` most reliable bit channels below `n`, from an order that lists the most reliable first. */
export function informationSetFromOrder(order: readonly number[], n: number, count: number): number[] {
  const usable = order.filter((bit) => bit < n);
  if (usable.length < n) {
    throw new InputError(
      `the order ranks ${usable.length} bit channels, and N is ${n}: use a longer order`,
      'construction',
    );
  }
  return usable.slice(0, count).sort((a, b) => a - b);
}

async function monteCarloOrder(
  n: number,
  kind: ChannelKind,
  noise: number,
  tieOrder: number[],
  hooks: DesignHooks,
): Promise<number[]> {
  const backend = await hooks.backend();
  const trials = hooks.trials ?? MONTE_CARLO_TRIALS;
  const channel = stationaryChannel(kind, noise);
  const perJob = Math.min(4096, VALUES_PER_JOB / n);
  const sums = new Float64Array(n);
  function* jobs(): Generator<Promise<Float64Array>> {
    for (let first = 0; first < trials; first += perJob) {
      yield backend.sumBitErrors({
        n,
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

/** All N bit channels, the most reliable first, for a stationary channel of this variance. */
export async function reliabilityOrder(
  n: number,
  construction: Construction,
  kind: ChannelKind,
  designVariance: number,
  hooks: DesignHooks,
): Promise<number[]> {
  if (construction === '5g') return order5g(n);
  const variance = Math.max(designVariance, NOISE_FLOOR);
  const crossover = Math.max(crossoverFromVariance(variance), NOISE_FLOOR);
  if (construction === 'bhattacharyya') {
    return bhattacharyyaOrder(n, kind === 'bsc' ? Math.log(4 * crossover * (1 - crossover)) / 2 : -1 / (2 * variance));
  }
  const order = gaussianOrder(n, variance);
  return construction === 'ga' ? order : monteCarloOrder(n, kind, kind === 'bsc' ? crossover : variance, order, hooks);
}

export async function designCode(
  config: CodeConfig,
  kind: ChannelKind,
  variance: number,
  hooks: DesignHooks,
): Promise<PolarCode> {
  const { n, k, crc, construction, designVariance } = config;
  if (Array.isArray(construction)) return codeWith(config, construction);
  const order = await reliabilityOrder(n, construction, kind, designVariance ?? variance, hooks);
  return codeWith(config, informationSetFromOrder(order, n, countBitChannels(n, k, crc)));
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
