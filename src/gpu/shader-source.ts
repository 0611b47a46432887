import SHARED from '#built/constants';

const SOURCES = import.meta.glob<string>('../../shaders/**/*.wgsl', { query: '?raw', import: 'default', eager: true });

function addWithImports(file: string, found: Map<string, string>): void {
  const source = SOURCES[`../../shaders/${file}.wgsl`];
  if (source === undefined) throw new Error(`there is no shaders/${file}.wgsl`);
  if (found.has(file)) return;
  found.set(file, source);
  for (const [, imported] of source.matchAll(/^\/\/ import (\S+)/gm)) addWithImports(imported, found);
}

const ENTRY_POINT = /^(@compute\b[^{]*?\bfn (\w+)\(([^{]*)\))\s*\{/gm;

/** Makes each entry point end in frame.wgsl's `confirmLoops`, wherever it returns. */
export function withLoopsConfirmed(source: string): string {
  if (source.match(ENTRY_POINT)?.length !== source.match(/@compute\b/g)?.length)
    throw new Error('an entry point would go without its check of loops: start its line with @compute');
  return source.replace(ENTRY_POINT, (_, head: string, name: string, inputs: string) => {
    const plain = inputs.replace(/@builtin\(\w+\)\s*/g, '');
    return `${head} { ${name}Body(${plain.replace(/: \w+/g, '')}); confirmLoops(); }\nfn ${name}Body(${plain}) {`;
  });
}

/** One shader from its files, the fields of its `Params`, and those of the constants and shared numbers that it names. */
export function shaderSource(
  files: string[],
  fields: [name: string, type: 'u32' | 'f32'][],
  constants: Record<string, number | boolean>,
): string {
  const found = new Map<string, string>();
  for (const file of files) addWithImports(file, found);
  const body = withLoopsConfirmed([...found.values()].join('\n'));
  const named = [...new Set(body.match(/\b[A-Z][A-Z\d_]+\b/g))].flatMap((name) => {
    const value = constants[name];
    if (value === undefined) return SHARED[name] ?? [];
    return `const ${name} = ${value}${typeof value === 'number' ? 'u' : ''};`;
  });
  return [...named, `struct Params { ${fields.map(([name, type]) => `${name}: ${type}`).join(', ')} }`, body].join(
    '\n',
  );
}
