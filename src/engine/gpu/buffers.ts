/** The buffers that kernels see, in binding order. */
export const BINDINGS = [
  'params',
  'lengths',
  'tables',
  'state',
  'words',
  'queues',
  'outcomes',
  'exchange',
  'workValues',
  'workWords',
] as const;
export type Binding = (typeof BINDINGS)[number];
/** In bytes. */
export type BufferSizes = Record<Exclude<Binding, 'params' | 'lengths'>, number>;

// WebGPU's flags, spelled out because a caller's own device may come without the globals that name them.
export const Usage = {
  mapRead: 1,
  copySource: 4,
  copyTarget: 8,
  uniform: 64,
  storage: 128,
  queryResolve: 512,
};
export const MAP_READ = 1;
export const COMPUTE_STAGE = 4;

/** A multiple of 256, the widest alignment that a device may ask of a uniform's offset. */
export const PARAMS_BYTES = 256;
export const MAX_WORKGROUPS = 65535;

/** Rounds take turns with the first two queues. The others list the pools. Kernels get the lengths as one vector. */
export const FIRST_POOL_QUEUE = 2;
export const QUEUES = 4;
export const LENGTHS_BYTES = 4 * QUEUES;

/** What kernels add up over a batch. Each takes two words after the lengths, the low one first. */
export const TOTALS = [
  'frameErrors',
  'bitErrors',
  'squaredBitErrors',
  'falsePositives',
  'rejections',
  'qpFailures',
  // Iterations past the first round's.
  'laterIterations',
  // Frames that found their pool full.
  'overflow',
  // 1 if the driver ended a kernel's loops early.
  'loopsCut',
  'bytesMoved',
] as const;
type Totals = Record<(typeof TOTALS)[number], number>;
/** After those, a total for each of this many rounds: the frames that failed it. */
export const COUNTED_ROUNDS = 32;
export const TOTALS_BYTES = 8 * (TOTALS.length + COUNTED_ROUNDS);
export const HEADERS_BYTES = LENGTHS_BYTES + TOTALS_BYTES;

/** What every read-back brings along. */
export interface BatchReport {
  lengths: number[];
  totals: Totals;
  failedByRound: number[];
}

export function readReport(headers: Uint32Array): BatchReport {
  const total = (index: number, at = QUEUES + 2 * index): number => headers[at] + 2 ** 32 * headers[at + 1];
  return {
    lengths: [...headers.subarray(0, QUEUES)],
    totals: Object.fromEntries(TOTALS.map((name, index) => [name, total(index)])) as Totals,
    failedByRound: Array.from({ length: COUNTED_ROUNDS }, (_, round) => total(TOTALS.length + round)),
  };
}

/** Records for a host stage lie in this many runs of frames. Before them, a quad for each run says how many they take up to its end. */
export const RECORD_RUNS = 128;

/** What the scheduler keeps after a frame's own words: its number in the batch, its slot in a pool, and its record's quad. */
const NOTES = ['origin', 'poolSlot', 'record'];
export const NOTE_WORDS = NOTES.length;

export const SPAN_FIELDS = ['isWords', 'place', 'size'] as const;

export const constantName = (name: string): string => name.replace(/[A-Z]/g, '_$&').toUpperCase();

const numbered = (names: readonly string[], pattern: string): Record<string, number> =>
  Object.fromEntries(names.map((name, index) => [pattern.replace('*', constantName(name)), index]));

export const KERNEL_CONSTANTS = {
  u32: {
    ...numbered(BINDINGS, '*_BINDING'),
    ...numbered(SPAN_FIELDS, 'SPAN_*'),
    ...numbered(NOTES, 'NOTE_*'),
    ...numbered([...TOTALS, 'failedByRound'], 'TOTAL_*'),
    ...{ SPAN_FIELDS: SPAN_FIELDS.length, QUEUES, COUNTED_ROUNDS, RECORD_RUNS },
  },
};
