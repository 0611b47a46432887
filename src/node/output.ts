import { constants, readdirSync, readlinkSync, realpathSync, rmSync, statSync } from 'node:fs';
import { access, open, rename } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../options/errors.js';
import { attempt, codeOf, isAlive } from './system.js';

export type Write = (data: string | Uint8Array) => Promise<void>;

/** A stream or a device cannot be replaced, only written to, so it has no `flush` and no `publish`. */
export interface Output {
  write: Write;
  /** Gets the data onto the disk. Only this can fail for want of room. */
  flush?(): Promise<void>;
  publish?(): Promise<void>;
  discard?(): Promise<void>;
}

/** On Windows a virus scanner or an indexer holds a new file open for a moment, and a rename then fails. */
const RENAME_PAUSES_MS = [10, 30, 100, 200, 400, 600, 800];

/** A large output goes to the disk so many bytes at a time while work goes on, so that little is left to wait for. */
const SYNCED_BYTES = 2 ** 25;

/** The temporary files that this process is writing, and the files that it has written before. */
const [temporaries, targets] = [new Set<string>(), new Set<string>()];
let opened = 0;
process.on('exit', () => temporaries.forEach((path) => attempt(() => rmSync(path))));

function explain(path: string, error: unknown): Error {
  const [cannot, code] = [`cannot write ${path}`, codeOf(error)];
  if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code))
    return new Error(
      `${cannot}: the disk is full or a size limit is reached (${code}); the file is as it was, so free some space and run again`,
    );
  if (['ENOENT', 'ENOTDIR'].includes(code))
    return new InputError(`${cannot}: its folder does not exist; create it first`);
  if (['EACCES', 'EPERM', 'EROFS', 'EISDIR'].includes(code))
    return new InputError(`${cannot} (${code}): name a file that you may write, in a folder that you may write to`);
  return new Error(`${cannot}: ${messageOf(error)}`);
}

const renameSoon = (from: string, to: string, [pause, ...later] = RENAME_PAUSES_MS): Promise<void> =>
  rename(from, to).catch((error) => {
    if (!pause || !['EPERM', 'EBUSY', 'EACCES'].includes(codeOf(error))) throw error;
    return sleep(pause).then(() => renameSoon(from, to, later));
  });

/** The file that a path leads to through any links, whether or not it exists yet. */
export function targetOf(path: string, linksLeft = 40): string {
  const folder = attempt(() => realpathSync.native(dirname(path)));
  const link = attempt(() => readlinkSync(path));
  if (!folder || /(^|[\\/])$/.test(path)) return path;
  return link && linksLeft > 0 ? targetOf(resolve(folder, link), linksLeft - 1) : join(folder, basename(path));
}

/** Writes beside a file, and puts the whole in its place when it is published. */
export async function openOutput(path: string): Promise<Output> {
  const fail = (error: unknown): Promise<never> => Promise.reject(explain(path, error));
  const existing = attempt(() => statSync(path));
  if (existing && !existing.isFile()) {
    const device = await open(path, 'w').catch(fail);
    return { write: (data) => device.writeFile(data).catch(fail), discard: () => device.close() };
  }
  // A rename would replace a file that its owner has made read-only.
  if (existing) await access(path, constants.W_OK).catch(fail);
  const target = targetOf(path);
  const [folder, prefix] = [dirname(target), `.${basename(target)}.w2scan-`];
  const temporary = join(folder, `${prefix}${process.pid}-${opened++}`);
  const handle = await open(temporary, 'w', existing?.mode).catch(fail);
  // The first time, it removes what a killed command left beside this file.
  for (const name of targets.has(target) ? [] : readdirSync(folder)) {
    const pid = name.startsWith(prefix) ? parseInt(name.slice(prefix.length)) : NaN;
    if (pid > 0 && pid !== process.pid && !isAlive(pid)) rmSync(join(folder, name), { force: true });
  }
  temporaries.add(temporary);
  targets.add(target);
  const close = (): Promise<void> => handle.close();
  let [unsynced, synced] = [0, Promise.resolve()];
  return {
    async write(data) {
      await handle.writeFile(data).catch(fail);
      if ((unsynced += data.length) < SYNCED_BYTES) return;
      [unsynced, synced] = [0, synced.then(() => handle.datasync())];
      // `flush` reports a failure.
      synced.catch(() => undefined);
    },
    flush: () =>
      synced
        .then(() => handle.sync())
        .then(close)
        .catch(fail),
    publish: () => renameSoon(temporary, target).catch(fail),
    async discard() {
      await Promise.allSettled([close()]);
      rmSync(temporary, { force: true });
      temporaries.delete(temporary);
    },
  };
}

export async function writeWhole(path: string, text: string): Promise<void> {
  const { write, flush, publish, discard } = await openOutput(path);
  await write(text).then(flush).then(publish).finally(discard);
}
