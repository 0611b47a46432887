// Runs checkGpu on a second WebGPU implementation: wgpu, in Deno. Its shader compiler shares no code with Chrome's.
// It takes the `deno` on the PATH, or else npm's. Without a GPU it needs a software Vulkan driver, such as Mesa's lavapipe.
import { spawnSync } from 'node:child_process';
import { report } from '../verify-support.js';

const PROGRAM = `
  const { checkGpu } = await import('${new URL('../../dist/node/index.js', import.meta.url)}');
  console.log(JSON.stringify(await checkGpu({ gpu: navigator.gpu, seconds: 0 })));
  Deno.exit();`;

export default function (backend) {
  if (backend.info.kind !== 'gpu') return;
  const [command, ...start] = spawnSync('deno', ['--version']).error ? ['npx', '--yes', 'deno'] : ['deno'];
  const { stdout } = spawnSync(command, [...start, 'run', '--allow-all', '--unstable-webgpu', '--no-lock', '-'], {
    input: PROGRAM,
    encoding: 'utf8',
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  if (!stdout?.startsWith('{')) return report(false, 'wgpu', 'Deno gave no report');
  const { backend: info, items } = JSON.parse(stdout);
  for (const { passed, name, detail } of items) report(passed, `wgpu on ${info.adapter}, ${name}`, detail);
}
