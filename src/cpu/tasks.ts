import { decodeTask } from '../backend/tasks/decode.js';
import { sendTask } from '../backend/tasks/send.js';
import { simulateTask } from '../backend/tasks/simulate.js';
import type { Task } from '../backend/tasks/task.js';
import { trialsTask } from '../backend/tasks/trials.js';
import { makePlan } from '../engine/plan.js';
import { Recent } from '../recent.js';
import { runOnHost } from '../workers/host-job.js';
import type { TaskRequest } from '../workers/messages.js';
import type { Tasks } from '../workers/tasks.js';
import { LaneScheduler } from './lane-scheduler.js';

const schedulers = new Recent<LaneScheduler>(6);

function run<Result>(task: Task<Result>): Result {
  const make = (): LaneScheduler => new LaneScheduler(makePlan(task.row({ target: 'cpu', estimateOn: 'host' })));
  return task.result(schedulers.get(task.settings, make).run(task));
}

const TASKS: Tasks = {
  simulate: (job) => run(simulateTask(job)),
  send: (job) => run(sendTask(job)),
  decode: (job) => run(decodeTask(job)),
  sumBitErrors: (job) => run(trialsTask(job)),
  runOnHost,
};

/** Runs a task on this thread. */
export const runTask = ({ task, job }: TaskRequest): object => TASKS[task as keyof Tasks](job as never);
