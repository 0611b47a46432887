// Runs checkGpu on a second WebGPU implementation: wgpu, in Deno. Its shader compiler shares no code with Chrome's.
// It takes the `deno` on the PATH, or else npm's. Without a GPU it needs a software Vulkan driver, such as Mesa's lavapipe.
import { spawnSync } from 'node:child_process';
import { report } from '../verify-support.js';

const PROGRAM = `
  const { checkGpu, simulate } = await import('${new URL('../../dist/node/index.js', import.meta.url)}');
  const report = await checkGpu({ gpu: navigator.gpu, seconds: 0 });
  const long = { crc: 'crc11', decoder: 'scl', list: 128, earlyStop: false, variance: 1.5, frames: 16 };
  report.longList = await simulate({ ...long, backend: 'gpu', gpu: navigator.gpu }).then(
    ({ points }) => points[0].frameErrors,
    ({ message }) => message,
  );
  console.log(JSON.stringify(report));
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
  const { backend: info, items, longList } = JSON.parse(stdout);
  for (const { passed, name, detail } of items) report(passed, `wgpu on ${info.adapter}, ${name}`, detail);
  // Most of its frames are beyond any decoder. Its loops are too long for llvmpipe, which must be refused.
  report(longList > 8 || /ends long loops/.test(longList), 'wgpu, errors of a long list', String(longList));
}
