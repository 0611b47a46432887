import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { InputError } from '../../errors.js';
import { parseTrace } from '../../io/aff3ct-trace.js';
import { interruption } from '../terminal.js';

const PAYLOAD_BITS = 512;
const GRACE_SECONDS = 60;

/** Runs AFF3CT's SCAN on the work of the `peer` cases, and returns its frames a second by its own clock. */
export async function measurePeer(path: string, iterations: number, threads: number, seconds: number): Promise<number> {
  const work = `-C POLAR -K ${PAYLOAD_BITS} -N 1024 -m 3 -M 3 --enc-fb-gen-method 5G --enc-no-sys --src-implem FAST --chn-implem FAST`;
  const run = `--dec-type SCAN --dec-implem NAIVE -i ${iterations} -t ${threads} -e 100000000 --sim-stop-time ${Math.ceil(seconds)}`;
  const limits = { signal: interruption, timeout: 1000 * (seconds + GRACE_SECONDS) };
  const { stdout } = await promisify(execFile)(path, `${work} ${run}`.split(' '), limits).catch((error) => {
    interruption.throwIfAborted();
    throw new InputError(
      `${path} did not run as AFF3CT (${error.code ?? error.signal}): point --peer at an aff3ct binary`,
    );
  });
  const rate = parseTrace(stdout, `the output of ${path}`).points.at(-1)?.payloadRate;
  if (!rate) throw new InputError(`${path} printed no throughput: point --peer at AFF3CT 3`);
  return (rate * 1e6) / PAYLOAD_BITS;
}
