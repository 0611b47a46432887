// A test mode that makes a shader's arithmetic about as wrong as WGSL allows (section 15.7 of its specification), always
// in one direction. A software adapter divides exactly, so without this no test would see what a real card may do.

export const SLOPPINESS = ['high', 'low'] as const;
export type Sloppiness = (typeof SLOPPINESS)[number];

/** Each call with its allowed error: 3 + 2|x| units in the last place for a power, and 2⁻²¹ or 3 units for a logarithm. */
const SLOPPY_CALLS: Record<string, (x: string, sign: string) => string> = {
  exp2: (x, sign) => `(exp2((${x}) * (1 ${sign} 0x1p-23f)) * (1 ${sign} 0x1p-22f))`,
  exp: (x, sign) => `(exp((${x}) * (1 ${sign} 0x1p-23f)) * (1 ${sign} 0x1p-22f))`,
  log2: (x, sign) => `(log2(${x}) * (1 ${sign} 0x1p-23f) ${sign} 0x1p-21f)`,
  log: (x, sign) => `(log(${x}) * (1 ${sign} 0x1p-23f) ${sign} 0x1p-21f)`,
};

function withSloppyCalls(code: string, sign: string): string {
  // From the end, so that an inner call is changed before the one around it.
  for (const { 0: opening, 1: name, index } of [...code.matchAll(/\b(exp2?|log2?)\(/g)].reverse()) {
    let end = index + opening.length;
    for (let depth = 1; depth > 0; end++) depth += { '(': 1, ')': -1 }[code[end]] ?? 0;
    code =
      code.slice(0, index) + SLOPPY_CALLS[name](code.slice(index + opening.length, end - 1), sign) + code.slice(end);
  }
  return code;
}

async function firstError(device: GPUDevice, code: string): Promise<GPUCompilationMessage | undefined> {
  device.pushErrorScope('validation');
  const module = device.createShaderModule({ code });
  const [{ messages }] = await Promise.all([module.getCompilationInfo(), device.popErrorScope()]);
  return messages.find(({ type }) => type === 'error');
}

/** Every division gets a wrong factor. The compiler refuses that for integers, which tells where to take it out again. */
export async function sloppySource(device: GPUDevice, source: string, sloppiness: Sloppiness): Promise<string> {
  const sign = sloppiness === 'high' ? '+' : '-';
  const factor = ` * (1 ${sign} 0x1p-23f)`;
  const withoutComments = source.replace(/\/\/.*/g, '');
  // Constants and quotients of literals are the compiler's own work.
  const lines = withSloppyCalls(withoutComments, sign)
    .split('\n')
    .map((line) => (/^\s*const /.test(line) ? line : line.replace(/(?<!\b\d[\d.]*) \/ | \/ (?!\d)/g, `${factor}$&`)));
  for (let error; (error = await firstError(device, lines.join('\n')));) {
    const line = lines[error.lineNum - 1];
    const within = line.slice(0, error.linePos - 1 + error.length).lastIndexOf(factor);
    const at = within >= 0 ? within : line.indexOf(factor);
    if (at < 0) throw new Error(`a kernel cannot be made sloppy: ${error.message}, in "${line.trim()}"`);
    lines[error.lineNum - 1] = line.slice(0, at) + line.slice(at + factor.length);
  }
  return lines.join('\n');
}
