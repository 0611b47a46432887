import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { InputError } from '../../errors.js';
import { parseTrace } from '../../io/aff3ct-trace.js';
import { interruption } from '../terminal.js';
import { PEER_CASES } from './cases.js';

const PAYLOAD_BITS = 512;
const GRACE_SECONDS = 60;
const COMMON_FLAGS = '-C POLAR -N 1024 --enc-fb-gen-method 5G --src-implem FAST --chn-implem FAST -e 100000000';

/** Runs AFF3CT on the work of one of {@link PEER_CASES}, and returns its frames a second by its own clock. */
export async function measurePeer(path: string, name: string, threads: number, seconds: number): Promise<number> {
  const flags = `${COMMON_FLAGS} ${PEER_CASES[name].flags} -t ${threads} --sim-stop-time ${Math.ceil(seconds)}`;
  const limits = { signal: interruption, timeout: 1000 * (seconds + GRACE_SECONDS) };
  const { stdout } = await promisify(execFile)(path, flags.split(' '), limits).catch((error) => {
    interruption.throwIfAborted();
    throw new InputError(
      `${path} did not run as AFF3CT (${error.code ?? error.signal}): point --peer at an aff3ct binary`,
    );
  });
  const rate = parseTrace(stdout, `the output of ${path}`).points.at(-1)?.payloadRate;
  if (!rate) throw new InputError(`${path} printed no throughput: point --peer at AFF3CT 3`);
  return (rate * 1e6) / PAYLOAD_BITS;
}
