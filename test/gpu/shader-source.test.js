import { expect, test } from 'vitest';
import { expanded, withLoopsConfirmed } from '../../src/engine/gpu/shader-source.js';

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

test('a template is repeated for each size, and takes constants into its names', () => {
  const source = '// for n above LEAST up to 16\nfn f{n}() { f{n/2}(); }\n// end for\nfn g{LEAST}() {}';
  expect(expanded(source, { LEAST: 4 })).toBe('fn f8() { f4(); }\nfn f16() { f8(); }\n\nfn g4() {}');
  expect(() => expanded('fn g{MOST}() {}', {})).toThrow(/MOST/);
});
