import { existsSync, realpathSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { UserError } from '../errors.ts';
import { isFile } from '../symbols/files.ts';
import { cachePath, installOnce, type Progress, withLock } from './cache.ts';
import { findOnPath, runProgram } from './programs.ts';

export interface Wine {
  loader: string;
  server: string | undefined;
  runsThirtyTwoBits: boolean;
  /**
   * Debian packages the preloader apart. Without it, Linux now and then puts a new process's heap on the page that
   * Windows keeps for shared data, and the process dies.
   */
  lacksPreloader: boolean;
}

/** How long Wine stays up after its last program, so that the next F5 skips its start. */
const LINGER_SECONDS = 600;
const DEBIAN_LOADER = '/usr/lib/wine/wine64';
const THIRTY_TWO_BIT_STAMP = '.ringside-32-bit';

export const winePrefix = (): string => cachePath('wine');

export function findWine(): Wine | undefined {
  const chosen = process.env.RINGSIDE_WINE;
  // Debian's `wine` is a wrapper that complains of missing 32-bit support.
  const candidates = chosen ? [chosen] : [DEBIAN_LOADER, findOnPath('wine64'), findOnPath('wine')];
  const loader = candidates.find((file) => file && isFile(file));
  if (!loader) return undefined;
  const beside = (name: string): string => path.join(path.dirname(realpathSync(loader)), name);
  return {
    loader,
    server: ['wineserver64', 'wineserver'].map(beside).find(isFile) ?? findOnPath('wineserver'),
    // `wine64` hands a 32-bit program to the `wine` beside it. Later releases have one loader for both.
    runsThirtyTwoBits: path.basename(loader) !== 'wine64' || isFile(beside('wine')),
    lacksPreloader: loader.endsWith(DEBIAN_LOADER) && !isFile(beside('wine64-preloader')),
  };
}

export function noWine(): UserError {
  const chosen = process.env.RINGSIDE_WINE;
  return new UserError(
    chosen
      ? `RINGSIDE_WINE names ${chosen}, which does not exist. Point it at wine64, or unset it.`
      : 'Wine is not installed, and the engine needs it outside Windows. ' +
          'On Debian or Ubuntu, run "sudo apt-get install --no-install-recommends wine wine64 wine64-preloader".',
  );
}

export const INSTALL_PRELOADER =
  'Without its preloader, about one start in 10,000 fails. Run "sudo apt-get install wine64-preloader".';

export const INSTALL_THIRTY_TWO_BITS =
  'On Debian or Ubuntu, run "sudo dpkg --add-architecture i386 && sudo apt-get update && ' +
  'sudo apt-get install --no-install-recommends wine32:i386".';

export const wineEnvironment = (prefix?: string): NodeJS.ProcessEnv => ({ ...process.env, ...wineSettings(prefix) });

export function wineSettings(prefix: string = winePrefix()): Record<string, string> {
  const { LC_ALL, LC_CTYPE, LANG } = process.env;
  return {
    // Wine reads file names in the locale's encoding, so accents need UTF-8.
    ...(/utf-?8/i.test(LC_ALL || LC_CTYPE || LANG || '') ? {} : { LC_ALL: 'C.UTF-8' }),
    WINEPREFIX: prefix,
    WINEARCH: 'win64',
    WINEDEBUG: process.env.WINEDEBUG ?? '-all',
    // The host must load Microsoft's DLLs. A debuggee has none beside it, and falls back to Wine's.
    // Without winedbg, a crash ends a program instead of waiting in a dialog.
    WINEDLLOVERRIDES: 'dbgeng,dbghelp,dbgmodel,dbgcore=n,b;winemenubuilder.exe,winedbg.exe=d',
  };
}

export async function preparePrefix(wine: Wine, progress: Progress): Promise<void> {
  const prefix = await installOnce(winePrefix(), async (draft) => {
    progress('Creating the Wine prefix');
    await configure(wine, draft, ['winecfg', '-v', 'win10']);
    // The registry is saved when the server ends.
    if (wine.server) await runProgram(wine.server, ['--wait'], { env: wineEnvironment(draft), stdio: 'ignore' });
    if (wine.runsThirtyTwoBits) await writeFile(path.join(draft, THIRTY_TWO_BIT_STAMP), '');
  });

  // Wine does not notice that its 32-bit half was installed after the prefix was made.
  const stamp = path.join(prefix, THIRTY_TWO_BIT_STAMP);
  if (!wine.runsThirtyTwoBits || existsSync(stamp)) return;
  await withLock(prefix, async () => {
    if (existsSync(stamp)) return;
    progress('Adding 32-bit support to the Wine prefix');
    // Only in this mode does Wine start a program of its own that the prefix lacks.
    await configure(wine, prefix, ['wineboot', '--update'], { WINEBOOTSTRAPMODE: '1' });
    await writeFile(stamp, '');
  });
}

function configure(wine: Wine, prefix: string, args: string[], settings = {}): Promise<string> {
  // No window, and no offer to download Mono or Gecko.
  const quiet = { DISPLAY: '', WAYLAND_DISPLAY: '', WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=d' };
  // Wine's services would hold a pipe open for as long as they run.
  return runProgram(wine.loader, args, { env: { ...wineEnvironment(prefix), ...quiet, ...settings }, stdio: 'ignore' });
}

export async function keepServerWarm(wine: Wine): Promise<void> {
  if (!wine.server) return;
  const options = { env: wineEnvironment(), stdio: 'ignore', detached: true } as const;
  // This fails when a server is running already.
  await runProgram(wine.server, [`--persistent=${LINGER_SECONDS}`], options).catch(() => {});
}
