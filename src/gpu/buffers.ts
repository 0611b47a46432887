/** The buffers that kernels see, in binding order. */
export const BINDINGS = [
  'params',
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
export type BufferSizes = Record<Exclude<Binding, 'params'>, number>;

/** A multiple of 256, the widest alignment that a device may ask of a uniform's offset. */
export const PARAMS_BYTES = 256;
export const MAX_WORKGROUPS = 65535;

/** Rounds take turns with the first two queues. The third lists the pool. */
export const POOL_QUEUE = 2;
export const QUEUES = 3;
/** A header is the queue's length, then three workgroup counts for each of 1, 2, 4, … frames in a workgroup. */
const WORKGROUP_SHAPES = 9;
export const QUEUE_HEADER = 1 + 3 * WORKGROUP_SHAPES;
/** After the headers, a kernel sets this word if the driver ended its loops early. */
export const LOOPS_CUT_WORD = QUEUES * QUEUE_HEADER;
/** Kernels that count their bytes add them to the next two words, the low one first. */
export const BYTES_MOVED_WORD = LOOPS_CUT_WORD + 1;
export const REPORT_BYTES = 12;
export const HEADERS_BYTES = 4 * LOOPS_CUT_WORD + REPORT_BYTES;

/** Where, in bytes, the workgroup counts for all frames of a queue lie. */
export function indirectOffset(queue: number, framesPerWorkgroup: number): number {
  return 4 * (queue * QUEUE_HEADER + 1 + 3 * Math.log2(framesPerWorkgroup));
}

/** What the scheduler keeps after a frame's own words: its number in the batch, and its slot in the pool. */
export const Note = { origin: 0, poolSlot: 1 } as const;
export const NOTE_WORDS = Object.keys(Note).length;

export const SPAN_FIELDS = ['isWords', 'place', 'size'] as const;

export const constantName = (name: string): string => name.replace(/[A-Z]/g, '_$&').toUpperCase();

export const KERNEL_CONSTANTS = {
  u32: {
    ...Object.fromEntries(BINDINGS.map((name, binding) => [`${constantName(name)}_BINDING`, binding])),
    ...Object.fromEntries(SPAN_FIELDS.map((name, place) => [`SPAN_${constantName(name)}`, place])),
    ...{ SPAN_FIELDS: SPAN_FIELDS.length, NOTE_ORIGIN: Note.origin, NOTE_POOL_SLOT: Note.poolSlot },
    ...{ QUEUES, POOL_QUEUE, QUEUE_HEADER, WORKGROUP_SHAPES },
  },
};
