import type { Job } from '../runner.js';
import { decodeTask } from './decode.js';
import { sendTask } from './send.js';
import { simulateTask } from './simulate.js';
import type { Task } from './task.js';
import { trialsTask } from './trials.js';

const TASKS = { simulate: simulateTask, send: sendTask, decode: decodeTask, sumBitErrors: trialsTask };

export const taskOf = (job: Job): Task<object> => TASKS[job.kind](job as never);
