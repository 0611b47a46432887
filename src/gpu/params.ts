import { shaderSource } from './kernels.js';

/** Values for the fields of the shaders' `Params`. Those left out are 0. */
export type Params = Record<string, number | boolean>;

const declaration = /struct Params \{([^}]*)\}/.exec(shaderSource('bindings'))![1];
const FIELDS = new Map(
  [...declaration.matchAll(/^\s*(\w+): (u32|f32),/gm)].map(([, name, type], index) => [name, { index, type }]),
);

/** A multiple of 256, the widest alignment that a device may ask of a uniform's offset. */
export const PARAMS_BYTES = 256 * Math.ceil(FIELDS.size / 64);

export function packParams(params: Params, view: DataView): void {
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength).fill(0);
  for (const [name, value] of Object.entries(params)) {
    const field = FIELDS.get(name);
    if (!field) throw new Error(`the shaders have no parameter "${name}"`);
    view[field.type === 'f32' ? 'setFloat32' : 'setUint32'](4 * field.index, Number(value), true);
  }
}
