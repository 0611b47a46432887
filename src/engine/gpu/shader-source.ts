// Puts a kernel's shader together from the declarations that it reaches. WGSL has no imports, so a name that the kernel's
// own file lacks is sought in its folder and those above it, in common/ and in the arithmetic. Only one file may have it.
import SHARED from '#built/constants';

const FILES = Object.entries(
  import.meta.glob<string>('../../../shaders/**/*.wgsl', { query: '?raw', import: 'default', eager: true }),
).map(([path, text]) => ({
  path: path.replace('../../../', ''),
  text: text.replace(/\/\/(?! for n | end for| with [A-Z_]+$| end with).*/gm, ''),
}));

/** By a kernel's name: its file, and whether `@team` says that a team of invocations can share a frame. */
export const ENTRY_POINTS = new Map(
  FILES.flatMap(({ path, text }) =>
    [...text.matchAll(/^@compute (@team )?fn (\w+)/gm)].map(([, team, name]) => [
      name,
      { path, hasTeam: Boolean(team) },
    ]),
  ),
);

type Constants = Record<string, number | boolean>;

/**
 * WGSL has neither generics nor recursion, so a function of a tree node is written once for every size. The lines between
 * `// for n above A up to B` and `// end for` are repeated for n = 2A, 4A, … B, with `{n}` and `{n/2}` filled in.
 * Those between `// with NAME` and `// end with` are left out unless that constant is set, since even dead code is slow to compile.
 * Anywhere, `{NAME}` stands for that constant, so that it can be part of a name.
 */
export function expanded(source: string, constants: Constants): string {
  const repeat = (_: string, above: string, upTo: string, lines: string): string => {
    let copies = '';
    for (let n = 2 * Number(constants[above] ?? above); n <= Number(constants[upTo] ?? upTo); n *= 2)
      copies += lines.replaceAll('{n}', String(n)).replaceAll('{n/2}', String(n / 2));
    return copies;
  };
  return source
    .replace(/\/\/ with ([A-Z_]+)$(.*?)\/\/ end with/gms, (_, name: string, lines: string) =>
      constants[name] ? lines : '',
    )
    .replace(/^\/\/ for n above (\w+) up to (\w+)\n(.*?)^\/\/ end for$/gms, repeat)
    .replace(/\{([A-Z][A-Z_]+)\}/g, (whole, name: string) => String(constants[name] ?? whole));
}

/** Each declaration's text by its name, and the names that it uses and does not declare itself. */
type Declarations = Map<string, { text: string; uses: string[] }>;

const parsed = new Map<string, Declarations>();

/** Of WGSL or AssemblyScript without comments. A declaration starts at the left margin. */
export function declarationsOf(source: string): Declarations {
  if (parsed.has(source)) return parsed.get(source)!;
  const declarations: Declarations = new Map();
  for (const text of source.split(/^(?=[@a-z])(?!const_assert)/m)) {
    const name = /\b(?:fn|function|class|enum|struct|alias|let|const(?! enum)|var<.*?>) ([\w{}]+)/.exec(text)?.[1];
    const locals = new Set(text.match(/(?<=\b(?:let|var|const) )\w+|\b\w+(?=:)/g));
    const uses = [...new Set(text.match(/(?<![.\w])[A-Za-z]\w*/g))].filter((word) => !locals.has(word));
    if (name) declarations.set(name, { text, uses });
  }
  parsed.set(source, declarations);
  return declarations;
}

/**
 * Completes an entry point. One without arguments has its frame claimed for it. Each ends in `confirmLoops`, wherever it
 * returns.
 */
export function completed(entryPoint: string): string {
  const [head, name, given] = /^@compute (?:@team )?fn (\w+)\(([^{]*)\) \{/.exec(entryPoint) ?? [];
  if (!head) throw new Error('an entry point would go without its check of loops: start its line with "@compute fn"');
  const inputs = given || '@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u';
  const plain = inputs.replace(/@builtin\(\w+\)\s*/g, '');
  return `@compute @workgroup_size(WORKGROUP_SIZE) fn ${name}(${inputs}) { ${name}Body(${plain.replace(/: \w+/g, '')}); confirmLoops(); }
fn ${name}Body(${plain}) {${given ? '' : '\n  if (!claimFrame(id.x, group.x)) { return; }'}${entryPoint.slice(head.length)}`;
}

/** What an arithmetic does not declare, it takes from this one. */
const MIN_SUM = declarationsOf(FILES.find(({ path }) => path.endsWith('/min-sum.wgsl'))!.text);

/** A file named `alone` or `team` is only for that form. */
function isSeen(path: string, home: string, arithmetic: string, isTeam: boolean): boolean {
  if (path.endsWith(isTeam ? '/alone.wgsl' : '/team.wgsl')) return false;
  const folder = path.replace(/[^/]*$/, '');
  return home.startsWith(folder) || folder === 'shaders/common/' || path === `shaders/arithmetic/${arithmetic}.wgsl`;
}

/** `fields` are those of its `Params`, each with its type. */
export function shaderSource(kernel: string, arithmetic: string, fields: string[], constants: Constants): string {
  const home = ENTRY_POINTS.get(kernel)?.path;
  if (!home) throw new Error(`no file of shaders/ has the kernel ${kernel}`);
  const seen = FILES.filter(({ path }) => isSeen(path, home, arithmetic, constants.TEAM !== 1));
  const scopes = seen.map(({ text }) => declarationsOf(expanded(text, constants)));
  const own = scopes[seen.findIndex(({ path }) => path === home)];
  const entryPoint = declarationsOf(completed(own.get(kernel)!.text));
  const parts = [`struct Params { ${fields.join(', ')} }\n`];
  // A shader that counts its bytes reports them through addToTotal.
  const names = new Set([kernel, 'addToTotal']);
  for (const name of names) {
    const nearest = entryPoint.get(name) ?? own.get(name);
    const [declaration = MIN_SUM.get(name), rival] = nearest
      ? [nearest]
      : scopes.flatMap((scope) => scope.get(name) ?? []);
    if (rival) throw new Error(`${home} sees two declarations of ${name}`);
    const value = constants[name];
    if (value !== undefined) parts.push(`const ${name} = ${value}${typeof value === 'number' ? 'u' : ''};\n`);
    else parts.push(declaration?.text ?? (Object.hasOwn(SHARED, name) ? SHARED[name] : ''));
    for (const used of declaration?.uses ?? []) names.add(used);
  }
  const source = parts.join('');
  const [lacking] = /\{[A-Z][A-Z_]+\}/.exec(source) ?? [];
  if (lacking) throw new Error(`the ${kernel} kernel names ${lacking}, which its stage lacks`);
  return source;
}
