// Small questions to the operating system.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Undefined if the action fails. */
export function attempt<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export const textOf = (path: string): string | undefined => attempt(() => readFileSync(path, 'utf8'));

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';

/** Whether another process of this number runs. */
export function isAlive(pid: number): boolean {
  const isZombie = /\) Z /.test(textOf(`/proc/${pid}/stat`) ?? '');
  try {
    return pid !== process.pid && !isZombie && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** A path within the package, whether this runs from the source or from the build. */
export function packagePath(...parts: string[]): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  return join(folder, ...parts);
}
