import type { Channel } from './channel.js';
import { CHANNELS, type Density } from './channels.js';
import { axisCount, axisLevels, bitsPerAxis, isFading, type Modulation } from './modulation.js';

/** Densities are worked out once for each node of a grid in ln σ², which ends where they stop changing. */
const NODES_PER_UNIT = 16;
const [LEAST_NODE, MOST_NODE] = [-40 * NODES_PER_UNIT, 20 * NODES_PER_UNIT];
const NOISELESS_NODE = -10 * NODES_PER_UNIT;
const QUADRATURE_STEP = 0.1;
const QUADRATURE_POINTS = 80;

/**
 * Visits the bits that one axis loses to a standard Gaussian z, which points away from 0, each with its probability.
 * The trapezoid rule converges very fast under a Gaussian weight.
 */
export function forEachLoss(
  modulation: Modulation | undefined,
  noise: number,
  visit: (loss: number, z: number, weight: number) => void,
): void {
  const levels = axisLevels(modulation).map((level) => level / Math.sqrt(noise));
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

function gaussianDensity(modulation: Modulation | undefined, noise: number): Density {
  let [loss, squaredLoss] = [0, 0];
  forEachLoss(modulation, noise, (bits, _, weight) => {
    loss += weight * bits;
    squaredLoss += weight * bits ** 2;
  });
  const axes = axisCount(modulation);
  return { mean: axes * (bitsPerAxis(modulation) - loss), variance: axes * (squaredLoss - loss ** 2) };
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
