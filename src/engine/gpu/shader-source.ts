import SHARED from '#built/constants';

const SOURCES = import.meta.glob<string>('../../../shaders/**/*.wgsl', { query: '?raw', import: 'default', eager: true });

type Constants = Record<string, number | boolean | string>;

/**
 * WGSL has neither generics nor recursion, so a function of a tree node is written once for every size. The lines between
 * `// for n above A up to B` and `// end for` are repeated for n = 2A, 4A, … B, with `{n}` and `{n/2}` filled in.
 * Anywhere, `{NAME}` stands for that constant, so that it can be part of a name.
 */
export function expanded(source: string, constants: Constants): string {
  const valueOf = (name: string): string => {
    if (!/^\d+$/.test(name) && !(name in constants)) throw new Error(`a shader names ${name}, which its stage lacks`);
    return String(constants[name] ?? name);
  };
  const repeat = (_: string, above: string, upTo: string, lines: string): string => {
    let copies = '';
    for (let n = 2 * Number(valueOf(above)); n <= Number(valueOf(upTo)); n *= 2)
      copies += lines.replaceAll('{n}', String(n)).replaceAll('{n/2}', String(n / 2));
    return copies;
  };
  return source
    .replace(/^\/\/ for n above (\w+) up to (\w+)\n(.*?)^\/\/ end for$/gms, repeat)
    .replace(/\{([A-Z][A-Z_]+)\}/g, (_, name: string) => valueOf(name));
}

function addWithImports(file: string, constants: Constants, found: Map<string, string>): void {
  const template = SOURCES[`../../../shaders/${file}.wgsl`];
  if (template === undefined) throw new Error(`there is no shaders/${file}.wgsl`);
  if (found.has(file)) return;
  const source = expanded(template, constants);
  found.set(file, source);
  for (const [, imported] of source.matchAll(/^\/\/ import (\S+)/gm)) addWithImports(imported, constants, found);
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
  constants: Constants,
): string {
  const found = new Map<string, string>();
  for (const file of files) addWithImports(file, constants, found);
  const body = withLoopsConfirmed([...found.values()].join('\n'));
  const named = [...new Set(body.replace(/\/\/.*/g, '').match(/\b[A-Z][A-Z\d_]+\b/g))].flatMap((name) => {
    const value = constants[name];
    if (value === undefined) return SHARED[name] ?? [];
    return `const ${name} = ${value}${typeof value === 'number' ? 'u' : ''};`;
  });
  return [...named, `struct Params { ${fields.map(([name, type]) => `${name}: ${type}`).join(', ')} }`, body].join(
    '\n',
  );
}
