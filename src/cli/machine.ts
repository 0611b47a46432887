// The commands that are about this machine: its GPU, and the app on it.
import { once } from 'node:events';
import { CHECK_SETTINGS, checkGpu, formatCheckReport } from '../engine/check/check-gpu.js';
import { formatJson } from '../formats/documents/saved.js';
import { serveFolder } from '../node/static-server.js';
import { packagePath } from '../node/system.js';
import { InputError } from '../options/errors.js';
import { checkOptions } from '../options/setting.js';
import { numberIn, wholeNumber } from '../options/values.js';
import { command, json } from './command.js';
import { HOOKS, interruption, note, print, showProgress } from './terminal.js';

/** A fixed port keeps the address, and with it what the page has stored, the same from one start to the next. */
const USUAL_PORT = 5280;

const check = command({
  usage: 'check',
  description: 'validate this GPU against the CPU, and measure it briefly',
  groups: {
    Engine: CHECK_SETTINGS,
    Run: {
      seconds: { type: numberIn(0, 3600), default: 1.5, help: 'The length of each speed measurement; 0 skips them.' },
      json,
    },
  },
  async run({ json, ...flags }) {
    const report = await checkGpu({
      ...flags,
      ...HOOKS,
      onItem: (item, done, total) => showProgress(done / total, item.name),
    });
    await print(json ? formatJson(report) : formatCheckReport(report));
    if (!report.passed) throw new Error('this GPU disagrees with the CPU: use --backend cpu, and send us the report');
  },
});

const SERVER_FLAGS = {
  port: { type: wholeNumber(0, 65535), whenAbsent: `${USUAL_PORT} or a free one`, help: 'The port to listen on.' },
};

const app = command({
  usage: 'app',
  description: 'serve the browser app on loopback',
  groups: { Server: SERVER_FLAGS },
  async run(flags) {
    const { port } = checkOptions(SERVER_FLAGS, flags);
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
  },
});

export const MACHINE_COMMANDS = [check, app];
