import {
  bhattacharyyaOrder,
  gaussianOrder,
  order5g,
  polarizationWeightOrder,
  reedMullerOrder,
} from '../code/constructions.js';
import { listAwareOrder, type ListDesign } from '../code/list-aware.js';
import type { Pattern } from '../code/pattern.js';
import { binarySymmetricChannel, gaussianChannel, talVardyOrder } from '../code/tal-vardy.js';
import { type ChannelKind, crossoverFromVariance, NOISE_FLOOR } from '../link/channel.js';
import { InputError } from '../options/errors.js';
import { type DesignHooks, monteCarloOrder } from './monte-carlo.js';

/** What a code is designed for. */
export interface Design {
  pattern: Pattern;
  kind: ChannelKind;
  /** The σ² of a stationary channel. The BSC goes by the σ² with its hard decisions, and the BEC by that with its Z. */
  variance: number;
  hooks: DesignHooks;
  /** Absent where only an order is asked for, which must then serve every K. */
  use?: Omit<ListDesign, 'variance'>;
}

export interface ConstructionRow {
  /** For captions and forms. */
  title: string;
  /** Its order depends on the noise, and allows for rate matching. */
  isDesigned: boolean;
  /** All N bit channels, the most reliable first. */
  order(design: Design): number[] | Promise<number[]>;
}

const crossoverOf = (variance: number): number => Math.max(crossoverFromVariance(variance), NOISE_FLOOR);

const gaussian = ({ pattern, variance }: Design): number[] => gaussianOrder(pattern.n, variance, pattern);

/** The logarithm of the channel's Bhattacharyya parameter Z. */
export function logZOf(kind: ChannelKind, variance: number): number {
  const crossover = crossoverOf(variance);
  return kind === 'bsc' ? Math.log(4 * crossover * (1 - crossover)) / 2 : -1 / (2 * variance);
}

const bhattacharyya = ({ pattern, kind, variance }: Design): number[] =>
  bhattacharyyaOrder(pattern.n, logZOf(kind, variance), pattern);

// On the erasure channel Arıkan's bound is exact, so the two constructions below cannot improve on it.

function monteCarlo(design: Design): number[] | Promise<number[]> {
  const { pattern, kind, variance, hooks } = design;
  if (kind === 'bec') return bhattacharyya(design);
  return monteCarloOrder(pattern, kind, kind === 'bsc' ? crossoverOf(variance) : variance, gaussian(design), hooks);
}

function talVardy(design: Design): number[] {
  const { pattern, kind, variance } = design;
  if (kind === 'bec') return bhattacharyya(design);
  return talVardyOrder(
    pattern,
    kind === 'bsc' ? binarySymmetricChannel(crossoverOf(variance)) : gaussianChannel(variance),
  );
}

function listAware({ pattern, variance, use }: Design): number[] {
  if (use) return listAwareOrder(pattern, { ...use, variance });
  throw new InputError('list-aware makes a set for one K, and no order: save a .json code', 'construction');
}

/** The ways to choose an information set. Options, flags, fields and captions follow from this table. */
export const CONSTRUCTIONS = {
  ga: { title: 'GA', isDesigned: true, order: gaussian },
  mc: { title: 'Monte Carlo', isDesigned: true, order: monteCarlo },
  bhattacharyya: { title: 'Bhattacharyya', isDesigned: true, order: bhattacharyya },
  '5g': { title: '5G', isDesigned: false, order: ({ pattern }) => order5g(pattern.n) },
  'tal-vardy': { title: 'Tal–Vardy', isDesigned: true, order: talVardy },
  rm: { title: 'Reed–Muller', isDesigned: false, order: ({ pattern }) => reedMullerOrder(pattern.n) },
  pw: { title: 'polarization weight', isDesigned: false, order: ({ pattern }) => polarizationWeightOrder(pattern.n) },
  'list-aware': { title: 'list-aware', isDesigned: true, order: listAware },
} satisfies Record<string, ConstructionRow>;

export type Construction = keyof typeof CONSTRUCTIONS;
export const CONSTRUCTION_NAMES = Object.keys(CONSTRUCTIONS) as Construction[];

/** Whether a construction depends on a noise level. */
export const isDesigned = (construction: Construction): boolean => CONSTRUCTIONS[construction].isDesigned;
