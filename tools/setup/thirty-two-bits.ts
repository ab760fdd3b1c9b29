// What the tests of 32-bit programs need. The other tests must not depend on it, so a failure here only skips those.
import { existsSync, readFileSync } from 'node:fs';
import { copyFile, cp, mkdir, readdir, rename, rm, symlink, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { messageOf } from '../../adapter/errors.ts';
import { cachePath, installOnce } from '../../adapter/runtime/cache.ts';
import { pinnedPackage } from '../../adapter/runtime/engine-package.ts';
import { runProgram } from '../../adapter/runtime/programs.ts';
import { findWine } from '../../adapter/runtime/wine.ts';
import { buildThirtyTwoBitDebuggees } from '../build/programs.ts';
import { builtCommand } from '../dap-client.ts';
import { out } from '../paths.ts';
import { progress, writeIfChanged } from '../steps.ts';
import { installSystemPackages, TOOLS } from './system-packages.ts';

/** The variables under which Ringside runs 32-bit programs, or why it cannot. */
export type ThirtyTwoBits = { env: Record<string, string>; problem?: string };

const resultFile = path.join(out, 'thirty-two-bits.json');
const APT_TIMEOUT = 60_000;
const LIBRARIES = 'usr/lib/x86_64-linux-gnu/wine';

/** The loader asks for /lib/ld-linux.so.2, and finds the rest of Wine from the folder of what is really run. */
const LOADER = `#!/bin/sh
here=\${0%/*}
exec "$here/ld-linux.so.2" --library-path "$here/../../../lib/i386-linux-gnu" --argv0 "$0" "$here/wine32" "$@"
`;

export function thirtyTwoBits(): ThirtyTwoBits {
  return existsSync(resultFile)
    ? (JSON.parse(readFileSync(resultFile, 'utf8')) as ThirtyTwoBits)
    : { env: {}, problem: '"npm run setup" has not been run.' };
}

export async function prepareThirtyTwoBits(): Promise<void> {
  const result: ThirtyTwoBits = { env: {} };
  try {
    if (process.platform === 'win32') throw new Error('They are built and run only on Linux.');
    if (!findWine()?.runsThirtyTwoBits) result.env = await privateWine();
    await installSystemPackages(TOOLS.thirtyTwoBits);
    await buildThirtyTwoBitDebuggees();
  } catch (error) {
    result.problem = messageOf(error);
    progress(`The tests of 32-bit programs will be skipped. ${result.problem}`);
  }
  await writeIfChanged(resultFile, JSON.stringify(result));
}

/** Installing wine32:i386 would add an architecture to the system and upgrade its C library, so it is only unpacked. */
async function privateWine(): Promise<Record<string, string>> {
  const version = await runProgram('dpkg-query', ['--show', '--showformat=${Version}', 'wine64']);
  const folder = await installOnce(cachePath('build', `wine-both-${version.replace(/\W/g, '-')}`), async (draft) => {
    progress("Unpacking Debian's 32-bit Wine for the tests");
    await unpackDebianPackages(
      [`wine32:i386=${version}`, `libwine:i386=${version}`, 'libc6:i386', 'libgcc-s1:i386'],
      draft,
    );
    await joinWithSystemWine(draft);
    // This fails on a kernel that runs no 32-bit code.
    await runProgram(path.join(draft, 'usr/lib/wine/wine'), ['--version']);
  });
  const env = { RINGSIDE_WINE: path.join(folder, 'usr/lib/wine/wine64'), RINGSIDE_CACHE: path.join(folder, 'cache') };
  // The prefix is made without 32-bit support and then gains it, as a user's does.
  for (const step of [{ RINGSIDE_CACHE: env.RINGSIDE_CACHE }, env]) {
    await runProgram(process.execPath, [builtCommand, 'setup', '--from', pinnedPackage()], {
      env: { ...process.env, ...step },
    });
  }
  return env;
}

async function unpackDebianPackages(names: string[], folder: string): Promise<void> {
  const state = path.join(folder, 'apt');
  await mkdir(path.join(state, 'partial'), { recursive: true });
  const settings = [
    'APT::Architectures::=i386',
    `Dir::State::Lists=${state}`,
    `Dir::Cache=${state}`,
    'Acquire::Retries=0',
  ];
  for (const args of [['update'], ['download', ...names]]) {
    await runProgram('apt-get', [...settings.flatMap((each) => ['-o', each]), ...args], {
      cwd: state,
      timeout: APT_TIMEOUT,
    });
  }
  for (const name of await readdir(state)) {
    if (name.endsWith('.deb')) await runProgram('dpkg-deb', ['--extract', path.join(state, name), folder]);
  }
  await rm(state, { recursive: true });
}

/** Each half of Wine finds the other beside its own real path, so links will not do for the Unix files. */
async function joinWithSystemWine(folder: string): Promise<void> {
  const inside = (file: string): string => path.join(folder, file);
  for (const file of ['usr/lib/wine/wine64', 'usr/lib/wine/wineserver64', `${LIBRARIES}/x86_64-unix`]) {
    await cp(`/${file}`, inside(file), { recursive: true, verbatimSymlinks: true });
  }
  await copyFile('/usr/lib/wine/wine64-preloader', inside('usr/lib/wine/wine64-preloader'));
  await symlink(`/${LIBRARIES}/x86_64-windows`, inside(`${LIBRARIES}/x86_64-windows`));
  // The package's install script would have made this.
  await copyFile(`/${LIBRARIES}/i386-windows/zlib1.dll`, inside('usr/lib/i386-linux-gnu/wine/i386-windows/zlib1.dll'));
  await copyFile(inside('lib/i386-linux-gnu/ld-linux.so.2'), inside('usr/lib/wine/ld-linux.so.2'));
  await rename(inside('usr/lib/wine/wine'), inside('usr/lib/wine/wine32'));
  await writeFile(inside('usr/lib/wine/wine'), LOADER, { mode: 0o755 });
}
