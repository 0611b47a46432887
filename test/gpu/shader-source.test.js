import { expect, test } from 'vitest';
import { withLoopsConfirmed } from '../../src/gpu/shader-source.ts';

test.each([
  '@compute @workgroup_size(4)\nfn work(@builtin(global_invocation_id) id: vec3u) {}',
  '@compute @workgroup_size(4) fn work(\n  @builtin(global_invocation_id) id: vec3u,\n) {}',
])('the entry point %j confirms its loops', (source) => {
  expect(withLoopsConfirmed(source).replace(/[\s,]/g, '')).toContain(
    '{workBody(id);confirmLoops();}fnworkBody(id:vec3u){}',
  );
});

test('an entry point that cannot be given the check is refused', () => {
  expect(() => withLoopsConfirmed('@workgroup_size(4) @compute\nfn work() {}')).toThrow(/without its check of loops/);
});
