import { once } from 'node:events';
import path from 'node:path';
import { messageOf, UserError } from '../errors.ts';
import type { Progress } from './cache.ts';
import { findEngine, noEngine, stageEngine } from './engine.ts';
import { ENGINE_PACKAGE } from './engine-package.ts';
import { Host } from './host.ts';
import { hostPaths } from './launcher.ts';
import { prepareRuntime } from './setup.ts';
import { SHIPPED_FILES, shippedFile } from './shipped.ts';
import { findWine, INSTALL_PRELOADER, noWine, winePrefix } from './wine.ts';

export interface Diagnosis {
  ok: boolean;
  /** The staged engine, beside the host's node.exe. */
  engineDir: string | null;
  /** Wine's loader and the prefix that Ringside uses. Both are null on Windows. */
  wine: string | null;
  winePrefix: string | null;
  /** The terms under which `ringside setup` fetches the engine. */
  license: string;
  checks: { name: string; ok: boolean; detail: string }[];
}

const TRIAL_TIMEOUT = 60_000;

export async function diagnose(options: { trySession: boolean }, progress: Progress): Promise<Diagnosis> {
  const report: Diagnosis = {
    ok: true,
    engineDir: null,
    wine: null,
    winePrefix: null,
    license: ENGINE_PACKAGE.license,
    checks: [],
  };
  async function check(name: string, run: () => Promise<string> | string): Promise<void> {
    try {
      report.checks.push({ name, ok: true, detail: await run() });
    } catch (error) {
      report.ok = false;
      report.checks.push({ name, ok: false, detail: messageOf(error) });
    }
  }

  await check('files', () => path.dirname(SHIPPED_FILES.map(shippedFile)[0] ?? ''));
  await check('engine', async () => {
    const engine = await findEngine();
    if (!engine) throw noEngine();
    report.engineDir = await stageEngine(engine, progress);
    return `${engine.version}, from ${engine.folder}`;
  });
  if (process.platform !== 'win32') {
    await check('wine', () => {
      const wine = findWine();
      if (!wine) throw noWine();
      Object.assign(report, { wine: wine.loader, winePrefix: winePrefix() });
      return `${wine.loader}, with the prefix ${winePrefix()}${wine.lacksPreloader ? `. ${INSTALL_PRELOADER}` : ''}`;
    });
  }
  if (report.ok && options.trySession) await check('session', () => trySession(progress));
  return report;
}

/** Debugs the one Windows program that is sure to be here: the host's own node.exe. */
async function trySession(progress: Progress): Promise<string> {
  const runtime = await prepareRuntime(undefined, progress);
  const host = await Host.start(runtime);
  const timer = setTimeout(() => void host.close({ patience: 0 }), TRIAL_TIMEOUT);
  try {
    const program = hostPaths().toHost(path.join(runtime.engineDir, 'node.exe'));
    const target = { kind: 'launch', program, args: ['--version'], env: {}, childProcesses: false } as const;
    await host.call('open', {
      target: { ...target, args: [...target.args] },
      symbolPath: '',
      natvis: [],
      justMyCode: true,
      initCommands: [],
    });
    const stopped = once(host, 'stopped');
    await host.call('start', true);
    const [thread] = await Promise.race([
      stopped.then(() => host.call('threads')),
      once(host, 'ended').then(() => []),
      once(host, 'died').then(() => []),
    ]);
    const [top] = thread ? (await host.call('frames', thread.id, 0, 1)).frames : [];
    if (!top) throw new UserError('A trial program did not stop at its entry.');
    return `started a program and stopped it at ${top.name}`;
  } finally {
    clearTimeout(timer);
    await host.close({ patience: 2000 });
  }
}
