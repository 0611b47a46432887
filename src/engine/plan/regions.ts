import type { Region } from './stage.js';

export const roundUp = (count: number, unit: number): number => unit * Math.ceil(count / unit);

// The regions that several stages share. A stage's own are defined beside it.

export const valueRegion = (name: string, size: Region['size']): Region => ({ name, kind: 'values', size });
export const wordRegion = (name: string, size: Region['size']): Region => ({ name, kind: 'words', size });

/** A value for each symbol. */
export const timeValues = (name: string): Region => valueRegion(name, ({ timeLength }) => timeLength);
/** A value for each bit of a code block. */
export const codeValues = (name: string): Region => ({ ...valueRegion(name, ({ length }) => length), perBlock: true });
/** A packed bit for each bit of a code block. */
export const codeBits = (name: string): Region => ({
  ...wordRegion(name, ({ wordCount }) => wordCount),
  perBlock: true,
});

/** The message and its CRC, at the information set. */
export const sentMessage = codeBits('sentMessage');
export const codeword = codeBits('codeword');
/** Each symbol's true noise level. */
export const trueNoise = timeValues('trueNoise');
/** y. */
export const samples = timeValues('samples');
/** Each symbol's estimated noise level. */
export const noise = timeValues('noise');
/** L₀. */
export const intrinsic = codeValues('intrinsic');
/** R₀. */
export const extrinsic = codeValues('extrinsic');
/** The signs of L₀·R₀. */
export const signs = codeBits('signs');
/** The decoder's û·F^⊗n. */
export const decided = codeBits('decided');
/** The decoder's message, placed like {@link sentMessage}. */
export const message = codeBits('message');

/** The words of {@link outcome}. `weight` is an f32, and only a tilted channel sets it. */
export const Outcome = { bitErrors: 0, passed: 1, iterations: 2, qpFailures: 3, weight: 4, rejected: 5 } as const;
export const OUTCOME_WORDS = Object.keys(Outcome).length;
/** What has become of the frame. It starts at zero, and the back end counts its iterations. */
export const outcome = wordRegion('outcome', () => OUTCOME_WORDS);

export const KERNEL_CONSTANTS = { u32: { OUTCOME: Outcome, OUTCOME_WORDS } };
