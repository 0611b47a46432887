// The page that Node drives: it holds the GPU back end and answers calls to it. Any uncaught error ends it.
import { platform } from '#platform';
import { requestDevice } from '../../engine/gpu/device.js';
import { gpuRunner } from '../../engine/gpu/gpu-runner.js';
import type { Runner } from '../../engine/runner.js';
import { Connection, type OpenLine } from '../../engine/threads/connection.js';
import { openPool, type Pool } from '../../engine/threads/pool.js';
import type { Note } from '../../options/errors.js';
import { partsOfJob } from '../../options/parts.js';
import { codec, onRepeatedTrace, PIPE_BYTES, type NodeApi, type PageApi, type PageWindow } from './protocol.js';

const page = window as PageWindow;
const restored = onRepeatedTrace((trace) => trace);
let runner: Runner | null = null;

async function send(bytes: Uint8Array<ArrayBuffer>): Promise<unknown> {
  if (bytes.length <= PIPE_BYTES) return page.w2scanToNode(bytes);
  // Chrome would copy any body but a Blob to Playwright as well.
  return fetch(await page.w2scanAddress(), { method: 'POST', body: new Blob([bytes]) });
}

const lineToNode: OpenLine = (onMessage) => {
  page.w2scanToPage = async (parcel) => {
    const bytes = typeof parcel === 'string' ? new Uint8Array(await (await fetch(parcel)).arrayBuffer()) : parcel;
    onMessage(codec.decode(bytes));
  };
  return {
    post: (message) => void send(codec.encode(message) as Uint8Array<ArrayBuffer>),
    close: async () => undefined,
  };
};

const node: Connection<NodeApi> = new Connection(lineToNode, {
  async open(request) {
    const pool = openPool(request.workers, platform.spawnThread);
    const run: Pool['run'] = (job) =>
      partsOfJob(job).length > 0 ? node.call((remote) => remote.run(job)) : pool.run(job);
    const onNote = (note: Note): void => void node.call((remote) => remote.onNote(note));
    const device = navigator.gpu ? await requestDevice(navigator.gpu) : null;
    runner = device && gpuRunner(device, request, { newPool: () => ({ ...pool, run }), onNote });
    return runner && { info: runner.info, concurrency: runner.concurrency };
  },
  run: (job) => runner!.run(restored(job)),
} satisfies PageApi);
