const QUIET_FLAGS = [
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
/** Playwright passes this before our flags, and has no way to ask for it. A test compares the two. */
const PLAYWRIGHT_FEATURES = '--enable-features=CDPScreenshotNewSurface,SkipListAccountsWithoutGaiaCookies';
const LIST_SWITCH = /^(--(?:en|dis)able-(?:dawn-|blink-)?features)=(.*)$/;

/** Of two switches of one name Chrome keeps the last, so those that hold lists are joined. */
function mergeLists(flags: string[]): string[] {
  const lists = new Map<string, string[]>();
  const others = flags.filter((flag) => {
    const [, name, values] = LIST_SWITCH.exec(flag) ?? [];
    if (name) lists.set(name, [...(lists.get(name) ?? []), ...values.split(',')]);
    return !name;
  });
  return [...others, ...[...lists].map(([name, values]) => `${name}=${[...new Set(values)].join(',')}`)];
}

/** Chrome's flags for WebGPU when headless, and then the user's. Without hardware they give SwiftShader. */
export function browserFlags(hardware: boolean, boundsChecks = true, usersFlags: readonly string[] = []): string[] {
  const vulkan = ['--use-angle=vulkan', '--enable-features=Vulkan', '--disable-vulkan-surface'];
  // On a Windows laptop Chrome ignores a page's wish for the fast GPU.
  const forHardware = ['--enable-gpu', '--force-high-performance-gpu', ...(process.platform === 'linux' ? vulkan : [])];
  // SwiftShader spends a third of its time on bounds checks.
  const forSoftware = boundsChecks ? [] : ['--enable-dawn-features=disable_robustness'];
  // The developer features give exact timestamps and the adapter's full name.
  return mergeLists([
    PLAYWRIGHT_FEATURES,
    ...QUIET_FLAGS,
    '--enable-unsafe-webgpu',
    '--enable-webgpu-developer-features',
    ...(hardware ? forHardware : forSoftware),
    ...usersFlags,
  ]);
}
