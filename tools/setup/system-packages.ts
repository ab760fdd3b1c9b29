import { messageOf, UserError } from '../../adapter/errors.ts';
import { findOnPath, runProgram } from '../../adapter/runtime/programs.ts';
import { findWine } from '../../adapter/runtime/wine.ts';
import { progress } from '../steps.ts';

interface Tool {
  debian: string[];
  /** The MSYS2 package. A tool without one is not needed on Windows. */
  msys2?: string;
  present(): boolean;
}

const command = (name: string, debian: string[], msys2?: string): Tool => ({
  debian,
  msys2,
  present: () => findOnPath(name) !== undefined,
});

export function findMingw(machine: 'x86_64' | 'i686' = 'x86_64'): string | undefined {
  return findOnPath(`${machine}-w64-mingw32-g++-posix`) ?? findOnPath(`${machine}-w64-mingw32-g++`);
}

export const TOOLS = {
  product: [
    { debian: ['g++-mingw-w64-x86-64-posix'], msys2: 'gcc', present: () => findMingw() !== undefined },
    { debian: ['wine', 'wine64', 'wine64-preloader'], present: () => findWine() !== undefined },
  ],
  debuggees: [command('clang', ['clang'], 'clang'), command('ld.lld', ['lld'], 'lld')],
  kernel: [command('qemu-system-x86_64', ['qemu-system-x86'], 'qemu')],
  tests: [
    { debian: ['wine64-preloader'], present: () => !findWine()?.lacksPreloader },
    command('chromium', ['chromium']),
    command('ip', ['iproute2']),
    command('git', ['git']),
    // code-server searches with ripgrep, and has native modules to build.
    command('rg', ['ripgrep']),
    command('g++', ['g++']),
    command('make', ['make']),
    command('python3', ['python3']),
  ],
  thirtyTwoBits: [{ debian: ['g++-mingw-w64-i686-posix'], present: () => findMingw('i686') !== undefined }],
  decoderBench: [command('tshark', ['tshark']), command('time', ['time'])],
  checks: [
    command('clang-format', ['clang-format'], 'clang-tools-extra'),
    command('clang-tidy', ['clang-tidy'], 'clang-tools-extra'),
  ],
} satisfies Record<string, Tool[]>;

export async function installSystemPackages(tools: readonly Tool[]): Promise<void> {
  if (process.platform === 'win32') return requireOnWindows(tools);
  const unfinished = await unfinishedPackages(tools.flatMap((tool) => tool.debian));
  const missing = tools
    .filter((tool) => !tool.present() || tool.debian.some((name) => unfinished.has(name)))
    .flatMap((tool) => tool.debian);
  if (missing.length === 0) return;

  progress(`Installing Debian packages: ${missing.join(' ')}`);
  const install = ['install', '--yes', '--no-install-recommends', ...missing];
  try {
    if (unfinished.size > 0) await asRoot('dpkg', '--configure', '--pending');
    await asRoot('apt-get', 'update');
    await asRoot('apt-get', '-o', 'DPkg::Lock::Timeout=600', ...install);
  } catch (error) {
    throw new UserError(
      `${messageOf(error)}\n\nThe system packages could not be installed. Run this, or its like on your system:\n\n` +
        `  sudo apt-get update && sudo apt-get ${install.join(' ')}\n`,
    );
  }
}

/** The packages that an interrupted install left unpacked but not configured. */
async function unfinishedPackages(names: string[]): Promise<Set<string>> {
  if (!findOnPath('dpkg-query')) return new Set();
  const listing = await runProgram('dpkg-query', ['--show', '--showformat=${Package} ${db:Status-Status}\n']);
  const rows = listing.split('\n').map((row) => row.split(' '));
  return new Set(
    rows.flatMap(([name = '', status = '']) =>
      names.includes(name) && /^(half-|unpacked)/.test(status) ? [name] : [],
    ),
  );
}

function asRoot(...words: string[]): Promise<string> {
  const args = ['DEBIAN_FRONTEND=noninteractive', ...words];
  if (process.getuid?.() === 0) return runProgram('env', args);
  // sudo asks for a password on the terminal, if there is one.
  return runProgram('sudo', [...(process.stdin.isTTY ? [] : ['--non-interactive']), 'env', ...args]);
}

function requireOnWindows(tools: readonly Tool[]): void {
  const missing = new Set(tools.flatMap((tool) => (tool.msys2 && !tool.present() ? [tool.msys2] : [])));
  if (missing.size === 0) return;
  const packages = [...missing].map((name) => `mingw-w64-ucrt-x86_64-${name}`).join(' ');
  throw new UserError(
    'The build needs mingw. Run these, then add C:\\msys64\\ucrt64\\bin to PATH:\n\n' +
      `  winget install MSYS2.MSYS2\n  C:\\msys64\\usr\\bin\\pacman -S --needed ${packages}\n`,
  );
}
