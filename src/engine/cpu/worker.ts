// The entry of a pool worker. In Node, src/node/platform.ts makes `self` the port to the parent.
import { InputError, messageOf } from '../../options/errors.js';
import { importParts, partsOfJob } from '../../options/parts.js';
import { buffersOf, type TaskReply, type TaskRequest } from '../threads/messages.js';
import { runTask } from './tasks.js';

const port = self as unknown as MessagePort;

async function answer(request: TaskRequest): Promise<void> {
  try {
    for (const { module } of partsOfJob(request.job)) await importParts(module!);
    const result = runTask(request);
    port.postMessage({ result } satisfies TaskReply, buffersOf(result));
  } catch (error) {
    port.postMessage({ error: messageOf(error), isInputError: error instanceof InputError } satisfies TaskReply);
  }
}

// The pool counts on answers in the order of its requests.
let answered = Promise.resolve();
port.addEventListener(
  'message',
  ({ data }: MessageEvent<TaskRequest>) => (answered = answered.then(() => answer(data))),
);
