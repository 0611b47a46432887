import { estimateOnHost } from '../estimate/host-estimates.js';
import { decode, send, simulate, sumBitErrors } from './jobs.js';

/** What a worker can be asked to do. */
export const TASKS = { simulate, send, decode, sumBitErrors, estimateOnHost };
export type Tasks = typeof TASKS;
