import type { Kernel } from './kernel.js';

/**
 * A mid-range card, as far as memory limits it. It sizes submissions, and gives `bench` its bounds. Caches and arithmetic
 * are left out.
 */
export const CARD = { waitSeconds: 0.4e-6, bytesPerSecond: 280e9, invocationsAtOnce: 16_384 };

/** The frames of a kernel that the card works on at once. */
export const framesAtOnce = ({ workgroup }: Kernel): number =>
  workgroup.frames * Math.floor(CARD.invocationsAtOnce / workgroup.size);

/** How long a dispatch waits for memory, however little it moves: each wave of frames has the kernel's chain of waits. */
export const waitingSeconds = (kernel: Kernel, frames: number): number =>
  Math.ceil(frames / framesAtOnce(kernel)) * kernel.chain * CARD.waitSeconds;
