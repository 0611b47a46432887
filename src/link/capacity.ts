import { CHANNELS, MAX_VARIANCE, NOISE_FLOOR, stationaryChannel, type Channel, type Density } from './channel.js';
import { bitsPerSymbol, constellationOf, type Modulation } from './constellations.js';
import { isComplex, isFading } from './modulation.js';
import { profileOf } from './profiles.js';
import { totalWeight } from './profiles/descriptor.js';

/** Densities are worked out once for each node of a grid in ln σ², which ends where they stop changing. */
const NODES_PER_UNIT = 16;
const [LEAST_NODE, MOST_NODE] = [-40 * NODES_PER_UNIT, 20 * NODES_PER_UNIT];
const NOISELESS_NODE = -10 * NODES_PER_UNIT;
const QUADRATURE_STEP = 0.1;
const QUADRATURE_POINTS = 80;
const JOINT_STEP = 0.4;
const JOINT_POINTS = 15;

/**
 * Visits the bits that one axis loses to a standard Gaussian z, which points away from 0, each with its probability.
 * The trapezoid rule converges very fast under a Gaussian weight.
 */
export function forEachLoss(
  axis: number[],
  noise: number,
  visit: (loss: number, z: number, weight: number) => void,
): void {
  const levels = axis.map((level) => level / Math.sqrt(noise));
  const senders = levels.filter((level) => level > 0);
  for (let i = -QUADRATURE_POINTS; i <= QUADRATURE_POINTS; i++) {
    const z = i * QUADRATURE_STEP;
    const weight = (Math.exp((-z * z) / 2) * QUADRATURE_STEP) / Math.sqrt(2 * Math.PI) / senders.length;
    for (const sent of senders) {
      let odds = 0;
      for (const other of levels) odds += Math.exp((z * z - (z + sent - other) ** 2) / 2);
      visit(Math.log2(odds), z, weight);
    }
  }
}

/** The same for both axes at once. Its grid is coarser, which leaves an error of about 10⁻⁵ bits. */
function forEachJointLoss(
  points: number[][],
  noise: number,
  visit: (loss: number, z: number, weight: number) => void,
): void {
  const grid = Array.from({ length: 2 * JOINT_POINTS + 1 }, (_, i) => (i - JOINT_POINTS) * JOINT_STEP);
  for (const [re, im] of points) {
    const gaps = points.map((other) => [(re - other[0]) / Math.sqrt(noise), (im - other[1]) / Math.sqrt(noise)]);
    for (const x of grid) {
      for (const y of grid) {
        const odds = gaps.reduce((sum, [a, b]) => sum + Math.exp(-a * (x + a / 2) - b * (y + b / 2)), 0);
        visit(Math.log2(odds), x, (Math.exp(-(x * x + y * y) / 2) * JOINT_STEP ** 2) / (2 * Math.PI * points.length));
      }
    }
  }
}

function gaussianDensity(modulation: Modulation | undefined, noise: number): Density {
  const { points, axes, levels } = constellationOf(modulation);
  let [loss, squaredLoss] = [0, 0];
  const add = (bits: number, _: number, weight: number): void => {
    loss += weight * bits;
    squaredLoss += weight * bits ** 2;
  };
  if (levels) forEachLoss(levels, noise, add);
  else forEachJointLoss(points, noise, add);
  const parts = levels ? axes : 1;
  return { mean: bitsPerSymbol(modulation) - parts * loss, variance: parts * (squaredLoss - loss ** 2) };
}

/** Rayleigh fading's ln|h|² in steps of `stride` nodes, each with its probability. */
function gainNodes(stride: number): [node: number, share: number][] {
  const step = stride / NODES_PER_UNIT;
  return Array.from({ length: 34 / step }, (_, i) => {
    const logPower = i * step - 30;
    return [logPower * NODES_PER_UNIT, step * Math.exp(logPower - Math.exp(logPower))];
  });
}

/** Rayleigh fading's |h|² on a fine grid, each with its probability. */
export function gainPowers(): [power: number, share: number][] {
  return gainNodes(1).map(([node, share]) => [Math.exp(node / NODES_PER_UNIT), share]);
}

/** The density of a symbol whose state is drawn from these. */
function mixed(parts: [Density, share: number][]): Density {
  const mean = parts.reduce((sum, [part, share]) => sum + share * part.mean, 0);
  const variance = parts.reduce((sum, [part, share]) => sum + share * (part.variance + (part.mean - mean) ** 2), 0);
  return { mean, variance };
}

const nodes = new Map<string, Density>();

function nodeDensity(modulation: Modulation | undefined, fades: boolean, wanted: number): Density {
  const node = Math.max(fades ? LEAST_NODE : NOISELESS_NODE, Math.min(MOST_NODE, wanted));
  const key = `${modulation} ${fades} ${node}`;
  if (!nodes.has(key)) {
    const density = fades
      ? mixed(gainNodes(4).map(([gain, share]) => [nodeDensity(modulation, false, node - gain), share]))
      : gaussianDensity(modulation, Math.exp(node / NODES_PER_UNIT));
    nodes.set(key, density);
  }
  return nodes.get(key)!;
}

/** The cubic through the four nearest nodes. */
function interpolated(channel: Channel, noise: number): Density {
  const place = Math.max(LEAST_NODE, Math.log(noise) * NODES_PER_UNIT);
  const [node, x] = [Math.floor(place), place - Math.floor(place)];
  const weights = [-x * (x - 1) * (x - 2), 3 * (x * x - 1) * (x - 2), -3 * x * (x + 1) * (x - 2), x * (x * x - 1)];
  const near = weights.map((_, i) => nodeDensity(channel.modulation, isFading(channel), node - 1 + i));
  const blend = (field: keyof Density): number =>
    Math.max(
      0,
      near.reduce((sum, density, i) => sum + (weights[i] / 6) * density[field], 0),
    );
  return { mean: blend('mean'), variance: blend('variance') };
}

/** At one noise level, whatever the channel's own. Under fading it is taken over the gains too. */
export function informationDensity(channel: Channel, noise: number): Density {
  return CHANNELS[channel.channel].binary?.density(noise) ?? interpolated(channel, noise);
}

/** The paper's Ĉ (the receiver knows each state) and C̄ (a stationary channel with the mean noise), in bits a symbol. */
export function capacities(channel: Channel): { capacityKnownState: number; capacityMeanState: number } {
  const isPlain = channel.channel === 'awgn' && !isComplex(channel) && !channel.trace;
  // BPSK's few levels can each be worked out in full.
  const capacityAt = (level: number): number =>
    isPlain ? (level === 0 ? 1 : gaussianDensity('bpsk', level).mean) : informationDensity(channel, level).mean;
  const shares = profileOf(channel).levels(channel);
  const total = shares.reduce((sum, [level, weight]) => sum + weight * capacityAt(level), 0);
  return { capacityKnownState: total / totalWeight(shares), capacityMeanState: capacityAt(channel.noise) };
}

/** The σ² at which stationary BPSK has this capacity. Four digits, so that every JavaScript engine finds the same. */
export function varianceOfCapacity(capacity: number): number {
  const bpsk = stationaryChannel('awgn', 0);
  let [low, high] = [NOISE_FLOOR, MAX_VARIANCE];
  while (high / low > 1 + 1e-7) {
    const middle = Math.sqrt(low * high);
    // Far above any useful rate, all capacities round to 1: the margin stops at the edge of that range.
    if (informationDensity(bpsk, middle).mean > Math.min(capacity, 1 - 1e-9)) low = middle;
    else high = middle;
  }
  return Number(low.toPrecision(4));
}

/**
 * The σ² of the stationary BPSK channel that a point's code is designed for. It is the point's own where that says what
 * a bit meets. With larger constellations, fading, or a mean that a few peaks make, it is the σ² of equal capacity.
 */
export function designVarianceAt({ variance, channel }: { variance: number; channel: Channel }): number {
  if (channel.channel !== 'awgn') return variance;
  const bits = bitsPerSymbol(channel.modulation);
  const { isPeaky } = profileOf(channel);
  if (constellationOf(channel.modulation).levels?.length === 2 && !isFading(channel) && !isPeaky)
    return bits * variance;
  const { capacityKnownState, capacityMeanState } = capacities(channel);
  return varianceOfCapacity((isPeaky ? capacityKnownState : capacityMeanState) / bits);
}
