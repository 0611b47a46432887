// The page that Node drives: it holds the GPU back end and answers calls to it.
import type { Backend, SimulateJob } from '../../engine/backend.js';
import { openLocalGpu } from '../../engine/open-backend.js';
import type { GpuRequest } from '../../engine/platform.js';
import type { TaskRequest } from '../../engine/threads/messages.js';
import { partsOfJob } from '../../options/parts.js';
import { withHeldLevels } from './held-trace.js';
import { codec, replyOf, resultOf, type NodeBindings, type RunnerCall, type RunnerWindow } from './protocol.js';

let backend: Backend | null = null;

/** A user's parts live in Node. */
function askNode({ job }: TaskRequest): Promise<unknown> | undefined {
  if (partsOfJob(job).length === 0) return undefined;
  const asked = (window as unknown as NodeBindings).w2scanRunOnHost(toBase64(codec.encode(job)));
  return asked.then((text) => resultOf(codec.decode(fromBase64(text))));
}

async function answer({ method, job }: RunnerCall): Promise<unknown> {
  if (method === 'simulate') {
    const whole = withHeldLevels(job as SimulateJob);
    return whole && backend!.simulate(whole);
  }
  if (method !== 'open') return backend![method](job as never);
  backend = navigator.gpu ? await openLocalGpu(navigator.gpu, job as GpuRequest, askNode) : null;
  return backend && { info: backend.info, concurrency: backend.concurrency };
}

function fromBase64(text: string): Uint8Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

function toBase64(bytes: Uint8Array): string {
  let binary = '';
  for (let i = 0; i < bytes.length; i += 8192)
    binary += Reflect.apply(String.fromCharCode, null, bytes.subarray(i, i + 8192));
  return btoa(binary);
}

async function reply(request: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
  return codec.encode(await replyOf(answer(codec.decode(request)))) as Uint8Array<ArrayBuffer>;
}

const runner: RunnerWindow = {
  w2scanCall: async (request) => toBase64(await reply(fromBase64(request))),
  async w2scanCollect(path) {
    const request = new Uint8Array(await (await fetch(path)).arrayBuffer());
    // Chrome would copy any body but a Blob to Playwright as well.
    await fetch(path, { method: 'POST', body: new Blob([await reply(request)]) });
  },
};
Object.assign(window, runner);
