import built from '#built/kernels';

/** What a WebAssembly instance exports beside its kernels and the shape's globals. Addresses are in bytes. */
interface Support {
  memory: WebAssembly.Memory;
  heapStart: WebAssembly.Global;
  frameIndices: WebAssembly.Global;
  setKey(k0: number, k1: number, k2: number, k3: number): void;
  copyLane(from: number, to: number, count: number): void;
}

export type Kernels = Support & WebAssembly.Exports;

const compiled = new Map<string, WebAssembly.Module>();

/** A fresh instance, with memory of its own. */
export function instantiateKernels(arithmetic: string): Kernels {
  let module = compiled.get(arithmetic);
  if (!module) {
    const bytes = Uint8Array.from(atob(built.modules[arithmetic]), (character) => character.charCodeAt(0));
    compiled.set(arithmetic, (module = new WebAssembly.Module(bytes)));
  }
  return new WebAssembly.Instance(module).exports as Kernels;
}

export function argumentNames(kernel: string): string[] {
  if (!built.signatures[kernel]) throw new Error(`assembly/${kernel}.ts exports no kernel of its name`);
  return built.signatures[kernel];
}
