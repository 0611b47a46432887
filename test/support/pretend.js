// Preloaded into the command and its probe, this makes a machine with a GPU's device file. PRETEND_DAWN says what the
// `webgpu` package does there: it is `missing`, `blocks`, `crashes`, or shows its adapter as a `card` or as `software`.
import fs from 'node:fs';
import { register, syncBuiltinESMExports } from 'node:module';

const { readdirSync } = fs;
fs.readdirSync = (folder, options) => (folder === '/dev' ? ['dri'] : readdirSync(folder, options));
syncBuiltinESMExports();

const asModule = (source) => `data:text/javascript,${encodeURIComponent(source)}`;
const showing = (adapterInfo) => `
  const adapter = await gpu.requestAdapter();
  const requestDevice = adapter?.requestDevice.bind(adapter);
  if (adapter) adapter.requestDevice = async (descriptor) =>
    Object.defineProperty(await requestDevice(descriptor), 'adapterInfo', { value: ${JSON.stringify(adapterInfo)} });
  return adapter;`;
const request = {
  blocks: 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);',
  crashes: "process.kill(process.pid, 'SIGSEGV');",
  card: showing({ vendor: 'pretend', architecture: 'card' }),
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
