// The entry of a pool worker. In Node, src/node/platform.ts makes `self` the port to the parent.
import { messageOf } from '../errors.js';
import { buffersOf, type TaskReply, type TaskRequest } from './messages.js';
import { TASKS, type Tasks } from './tasks.js';

const port = self as unknown as MessagePort;

port.addEventListener('message', ({ data: { task, job } }: MessageEvent<TaskRequest>) => {
  try {
    const result = TASKS[task as keyof Tasks](job as never);
    port.postMessage({ result } satisfies TaskReply, buffersOf(result));
  } catch (error) {
    port.postMessage({ error: messageOf(error) } satisfies TaskReply);
  }
});
