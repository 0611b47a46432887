import { once } from 'node:events';
import type { Command } from 'commander';
import { packagePath, serveFolder } from '../node/static-server.js';
import { InputError } from '../options/errors.js';
import { wholeNumber } from '../options/values.js';
import { addCommand, number } from './flags.js';
import { interruption, note, print } from './terminal.js';

/** A fixed port keeps the address, and with it what the page has stored, the same from one start to the next. */
const USUAL_PORT = 5280;

export function addAppCommand(program: Command): void {
  addCommand(program, 'app', 'serve the browser app on loopback', {
    Server: [number('--port <port>', `default ${USUAL_PORT}, or a free one if that is taken`)],
  }).action(async (flags: { port?: number }) => {
    const { port } = flags;
    if (port !== undefined) wholeNumber(0, 65535).check(port, 'port');
    const folder = packagePath('dist', 'app');
    const server = await serveFolder(folder, port ?? USUAL_PORT).catch((error: NodeJS.ErrnoException) => {
      if (error.syscall !== 'listen') throw error;
      if (port === undefined) return serveFolder(folder);
      throw new InputError(`port ${port} cannot be used (${error.code}): choose another with --port`);
    });
    await print(`${server.url}\n`);
    note('Open that address in Chrome. Ctrl-C stops the server.');
    if (!interruption.aborted) await once(interruption, 'abort');
    await server.close();
  });
}
