// The sums behind importance sampling. They are whole numbers, so that no order of adding can change them.

/** Sums over the frames in which something went wrong, as decimal digits, in units of 2^−WEIGHT_BITS or its square. */
export interface WeightedEvents {
  sum: string;
  squares: string;
  /** The largest term, as a plain number. */
  largest: number;
}

export interface Weights {
  frameErrors: WeightedEvents;
  /** A frame's term is its weight times its bit errors. */
  bitErrors: WeightedEvents;
  falsePositives: WeightedEvents;
  /** A point has them only if its decoder may reject. */
  rejections?: WeightedEvents;
  /** Over all frames, in units of 2^−COARSE_BITS: their weights, and those times their iterations. */
  frames: number;
  iterations: number;
  /** No frame could have weighed more. It is 1 if nothing was tilted. */
  bound: number;
  /** Ranges of weight that hardly any frame has. The errors on one side say nothing of the other. */
  gaps: [low: number, high: number][];
}

const WEIGHT_BITS = 100;
const COARSE_BITS = 12;

export const NO_EVENTS = { sum: '0', squares: '0', largest: 0 };

export function emptyWeights(): Weights {
  const events = { frameErrors: NO_EVENTS, bitErrors: NO_EVENTS, falsePositives: NO_EVENTS };
  return { ...events, frames: 0, iterations: 0, bound: 1, gaps: [] };
}

export const coarseWeight = (weight: number): number => Math.round(weight * 2 ** COARSE_BITS);

export function eventsOf(terms: number[]): WeightedEvents {
  const wholes = terms.map((term) => BigInt(Math.ceil(term * 2 ** WEIGHT_BITS)));
  return {
    sum: String(wholes.reduce((sum, whole) => sum + whole, 0n)),
    squares: String(wholes.reduce((sum, whole) => sum + whole * whole, 0n)),
    largest: terms.reduce((most, term) => Math.max(most, term), 0),
  };
}

export function addEvents(a: WeightedEvents, b: WeightedEvents): WeightedEvents {
  const add = (field: 'sum' | 'squares'): string => String(BigInt(a[field]) + BigInt(b[field]));
  return { sum: add('sum'), squares: add('squares'), largest: Math.max(a.largest, b.largest) };
}

export function addWeights(a: Weights, b: Weights): Weights {
  return {
    frameErrors: addEvents(a.frameErrors, b.frameErrors),
    bitErrors: addEvents(a.bitErrors, b.bitErrors),
    falsePositives: addEvents(a.falsePositives, b.falsePositives),
    rejections: addEvents(a.rejections ?? NO_EVENTS, b.rejections ?? NO_EVENTS),
    frames: a.frames + b.frames,
    iterations: a.iterations + b.iterations,
    bound: Math.max(a.bound, b.bound),
    gaps: [...new Map([...a.gaps, ...b.gaps].map((gap) => [String(gap), gap])).values()].sort(
      (x, y) => x[0] - y[0] || x[1] - y[1],
    ),
  };
}

export function momentsOf({ sum, squares }: WeightedEvents): { sum: number; squares: number } {
  return { sum: Number(sum) / 2 ** WEIGHT_BITS, squares: Number(squares) / 4 ** WEIGHT_BITS };
}
