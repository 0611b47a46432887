import { existsSync, readdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { open, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { textEncoding } from '../formats/lines.js';
import { InputError, messageOf } from '../options/errors.js';
import { print } from './terminal.js';

export type Write = (data: string | Uint8Array) => Promise<void>;

interface Output {
  write: Write;
  /** Gets the data onto the disk. Only this can fail for want of room. */
  flush(): Promise<void>;
  publish(): Promise<void>;
  discard(): Promise<void>;
}

const RENAME_PAUSES_MS = [10, 30, 100, 200, 400, 600, 800];

const unfinished = new Set<string>();
process.on('exit', () => unfinished.forEach((path) => rmSync(path, { force: true })));

const nothing = async (): Promise<void> => undefined;

function explain(path: string, error: unknown): Error {
  const code = (error as NodeJS.ErrnoException).code ?? '';
  if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code)) {
    return new Error(
      `cannot write ${path}: the disk is full or a size limit is reached (${code}); the file is as it was, so free some space and run again`,
    );
  }
  if (['ENOENT', 'ENOTDIR'].includes(code))
    return new InputError(`cannot write ${path}: its folder does not exist; create it first`);
  if (['EACCES', 'EPERM', 'EROFS', 'EISDIR'].includes(code))
    return new InputError(`cannot write ${path} (${code}): name a file in a folder that you may write to`);
  return new Error(`cannot write ${path}: ${messageOf(error)}`);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Removes what a killed command left beside this file. */
function removeLeftovers(folder: string, prefix: string): void {
  for (const name of readdirSync(folder)) {
    const pid =
      name.startsWith(prefix) && /^\d+$/.test(name.slice(prefix.length)) ? Number(name.slice(prefix.length)) : 0;
    if (pid > 0 && !isRunning(pid)) rmSync(join(folder, name), { force: true });
  }
}

/** On Windows a virus scanner or an indexer holds a new file open for a moment, and a rename then fails. */
async function renameWithRetries(from: string, to: string): Promise<void> {
  for (const pause of RENAME_PAUSES_MS) {
    try {
      return await rename(from, to);
    } catch (error) {
      if (!['EPERM', 'EBUSY', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    }
    await sleep(pause);
  }
  return rename(from, to);
}

const RESULTS_START = /^\s*\{\s*"format"\s*:\s*\d+\s*,[^]*?"config"\s*:/;
let replacesResults = false;

/** What --force does. */
export function allowReplacingResults(): void {
  replacesResults = true;
}

async function refuseResults(path: string): Promise<void> {
  const handle = await open(path).catch(() => undefined);
  try {
    const start = await handle?.read(Buffer.alloc(1024), 0, 1024, 0);
    if (!start || !RESULTS_START.test(new TextDecoder(textEncoding(start.buffer)).decode(start.buffer))) return;
  } finally {
    await handle?.close();
  }
  throw new InputError(`${path} holds a run's results: write to another file, or replace it with --force`);
}

const tidied = new Set<string>();

async function openOutput(path: string, isResults: boolean): Promise<Output> {
  if (path === '-') return { write: print, flush: nothing, publish: nothing, discard: nothing };
  const fail = (error: unknown): Promise<never> => Promise.reject(explain(path, error));
  const existing = existsSync(path) ? statSync(path) : undefined;
  if (existing && !existing.isFile()) {
    // A device or a pipe cannot be replaced, only written to.
    const device = await open(path, 'w').catch(fail);
    return {
      write: (data) => device.writeFile(data).catch(fail),
      flush: nothing,
      publish: nothing,
      discard: () => device.close(),
    };
  }
  if (existing && !isResults && !replacesResults) await refuseResults(path);
  const target = existing ? realpathSync(path) : path;
  const prefix = `.${basename(target)}.w2scan-`;
  const temporary = join(dirname(target), prefix + process.pid);
  const handle = await open(temporary, 'w', existing?.mode).catch(fail);
  unfinished.add(temporary);
  if (!tidied.has(target)) removeLeftovers(dirname(target), prefix);
  tidied.add(target);
  return {
    write: (data) => handle.writeFile(data).catch(fail),
    flush: () =>
      handle
        .sync()
        .then(() => handle.close())
        .catch(fail),
    publish: () => renameWithRetries(temporary, target).catch(fail),
    async discard() {
      await handle.close().catch(() => undefined);
      rmSync(temporary, { force: true });
      unfinished.delete(temporary);
    },
  };
}

/** Writes beside each file, and puts all in place only when `fill` has succeeded. `-` is stdout. */
export async function withOutputs<Result>(
  fill: (create: (path: string) => Promise<Write>) => Promise<Result>,
  areResults = false,
): Promise<Result> {
  const outputs: Output[] = [];
  try {
    const result = await fill(async (path) => outputs[outputs.push(await openOutput(path, areResults)) - 1].write);
    for (const output of outputs) await output.flush();
    for (const output of outputs) await output.publish();
    return result;
  } finally {
    for (const output of outputs) await output.discard();
  }
}

/** A command that saves results has settled, before its work, whether it may replace what is there. */
export function saveFile(path: string, data: string): Promise<void> {
  return withOutputs(async (create) => (await create(path))(data), RESULTS_START.test(data.slice(0, 1024)));
}

/** Results cost hours, so a file that holds something is replaced only on request. */
export function refuseExisting(path: string, remedy: string): void {
  const stats = path === '-' ? undefined : statSync(path, { throwIfNoEntry: false });
  if (stats?.isFile() && stats.size > 0) throw new InputError(`${path} exists: ${remedy}`);
}
