// Preloaded into the command and its probe, this makes a machine with a GPU's device file. PRETEND_DAWN says what the
// `webgpu` package does there: it is `missing`, `blocks`, `crashes`, `errs`, is `unloadable`, or shows a
// `card`, a `slow` card or a `software` adapter.
import fs from 'node:fs';
import { register, syncBuiltinESMExports } from 'node:module';

const { readdirSync } = fs;
fs.readdirSync = (folder, options) => (folder === '/dev' ? ['dri'] : readdirSync(folder, options));
syncBuiltinESMExports();

const asModule = (source) => `data:text/javascript,${encodeURIComponent(source)}`;
const withDevice = (change) => `
  const adapter = await gpu.requestAdapter();
  const requestDevice = adapter?.requestDevice.bind(adapter);
  if (adapter) adapter.requestDevice = (descriptor) => requestDevice(descriptor).then((device) => (${change}, device));
  return adapter;`;
const showing = (info) =>
  withDevice(`Object.defineProperty(device, 'adapterInfo', { value: ${JSON.stringify(info)} })`);
const request = {
  blocks: 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);',
  crashes: "process.kill(process.pid, 'SIGSEGV');",
  errs: withDevice('setImmediate(() => device.createBuffer({ size: 4, usage: 0 }))'),
  card: showing({ vendor: 'pretend', architecture: 'card' }),
  slow: `await new Promise((resolve) => setTimeout(resolve, process.send ? 6000 : 0)); ${showing({ vendor: 'slow', architecture: 'card' })}`,
  unloadable: "throw Object.assign(new Error('GLIBC_2.34 not found'), { code: 'ERR_DLOPEN_FAILED' });",
  software: showing({ vendor: 'mesa', device: 'llvmpipe' }),
}[process.env.PRETEND_DAWN];
const pretended = `
  import * as dawn from '${new URL('../../node_modules/webgpu/index.js', import.meta.url)}';
  export function create(options) {
    const gpu = dawn.create(options);
    return { async requestAdapter() { ${request} } };
  }`;
const target = JSON.stringify(request ? asModule(pretended) : 'no-webgpu');
register(
  asModule(`export const resolve = (name, context, next) => next(name === 'webgpu' ? ${target} : name, context);`),
);
