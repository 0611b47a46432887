import { Recent } from '../../link/recent.js';
import { makePlan } from '../plan/plan.js';
import { decodeTask } from '../tasks/decode.js';
import { sendTask } from '../tasks/send.js';
import { simulateTask } from '../tasks/simulate.js';
import type { Task } from '../tasks/task.js';
import { trialsTask } from '../tasks/trials.js';
import { runOnHost } from '../threads/host-job.js';
import type { TaskRequest } from '../threads/messages.js';
import type { Tasks } from '../threads/tasks.js';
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
