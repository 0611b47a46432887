import { fork } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import type { BackendInfo } from '../engine/backend.js';
import { NoGpuError, requestDevice } from '../engine/gpu/device.js';
import { type GpuRequest, gpuRunner, type OpenHooks } from '../engine/gpu/gpu-runner.js';
import type { Runner } from '../engine/runner.js';
import { say } from '../options/errors.js';
import { findBrowser, firstLine } from './browser.js';
import type { ProbeReply } from './dawn-probe.js';
import { type Borrowed, loadDawn } from './dawn.js';
import { driverAdvice } from './find-gpu.js';
import { packagePath } from './system.js';

const LOADER = 'libvulkan.so.1';
const SWIFTSHADER = 'vk_swiftshader_icd.json';

/** The adapter that Dawn gives to another process, or null if it has none. */
async function probe(borrowed: Borrowed, signal: AbortSignal): Promise<BackendInfo | null> {
  signal.throwIfAborted();
  const [program, given] = [packagePath('dist', 'node', 'dawn-probe.js'), [`${process.pid}`, JSON.stringify(borrowed)]];
  const child = fork(program, given, { execArgv: [], stdio: 'ignore', signal, killSignal: 'SIGKILL' });
  const reply = await new Promise<ProbeReply>((resolve, reject) => {
    child.once('message', resolve).on('error', reject);
    child.once('exit', (code, ending) => reject(new NoGpuError(`Dawn crashed (${ending ?? code})`, driverAdvice())));
  }).finally(() => {
    // A process that is stuck in the kernel outlasts even SIGKILL, and must not hold this one.
    child.kill('SIGKILL');
    child.channel?.unref();
    child.unref();
  });
  if ('info' in reply) return reply.info;
  if (reply.code === 'ERR_MODULE_NOT_FOUND')
    throw new NoGpuError('Dawn is not installed', 'install it with npm install webgpu');
  if (reply.code === 'ERR_DLOPEN_FAILED' || reply.code === 'MODULE_NOT_FOUND')
    throw new NoGpuError(
      `Dawn does not load on this system (${firstLine(reply.error)})`,
      say`use {runtime chrome}; on Linux, Dawn needs glibc 2.34`,
    );
  throw new Error(reply.error);
}

/** Chrome ships a Vulkan loader and SwiftShader. They are looked for beside a driver that is named, and then the browser. */
async function findBorrowed({ browser, needsCard }: GpuRequest): Promise<Borrowed | undefined> {
  if (process.platform !== 'linux') return undefined;
  const named = (process.env.VK_DRIVER_FILES ?? process.env.VK_ICD_FILENAMES)?.split(delimiter) ?? [];
  const folders = named.map((driver) => dirname(driver));
  const found = await findBrowser(browser).catch(() => undefined);
  const program = found && realpathSync(found);
  // Debian's /usr/bin/chromium is a script that starts the one in /usr/lib/chromium.
  if (program) folders.push(dirname(program), join(program, '../../lib', basename(program)));
  const folder = folders.find((folder) => existsSync(join(folder, LOADER)));
  if (!folder) return undefined;
  return { loader: join(folder, LOADER), ...(!needsCard && !named.length && { driver: join(folder, SWIFTSHADER) }) };
}

/** The GPU back end on Dawn, in this process. Dawn is loaded here only once a probe has come back from the driver. */
export async function openDawn(request: GpuRequest, hooks: OpenHooks, signal: AbortSignal): Promise<Runner | null> {
  let borrowed: Borrowed | undefined = {};
  let info = await probe(borrowed, signal);
  if (!info && (borrowed = await findBorrowed(request))) info = await probe(borrowed, signal);
  if (!info || !borrowed || (request.needsCard && info.software)) return null;
  const device = await requestDevice(await loadDawn(borrowed, !info.software || request.boundsChecks));
  // Left to itself, Dawn prints these on stdout, among the data.
  device?.addEventListener('uncapturederror', (event) => {
    event.preventDefault();
    console.error(event.error.message);
  });
  return device && gpuRunner(device, request, hooks);
}
