import { messageOf, UserError } from '../../errors.ts';
import type { Debugger } from '../debugger.ts';
import { CodeLevel, EndMode } from '../engine/constants.ts';
import { attempt } from '../engine/failures.ts';
import { dumpStop, openDump } from './dump.ts';
import { connectKernel, releaseKernel } from './kernel.ts';
import { attach, launch } from './live.ts';
import type { TargetOptions } from './options.ts';

export interface SessionOptions {
  target: TargetOptions;
  /** In the engine's syntax, with the user's own paths. */
  symbolPath: string;
  natvis: string[];
  justMyCode: boolean;
  initCommands: string[];
  /** The host's path of the folder that relative paths start from. */
  folder?: string;
}

/** Opens the target and holds it, so that breakpoints can be set before it runs. */
export function openTarget(core: Debugger, options: SessionOptions): void {
  const { engine, execution, symbols, modules, output } = core;
  if (execution.state !== 'opening') throw new UserError('A target is open already.');
  core.userCode.justMyCode = options.justMyCode;
  core.search.symbolPath = options.symbolPath;
  core.folder = options.folder ?? core.folder;

  const { target } = options;
  if (target.kind === 'launch') launch(core, target);
  else if (target.kind === 'attach') attach(core, target);
  else if (target.kind === 'dump') openDump(core, target);
  else connectKernel(core, target);

  execution.state = 'held';
  engine.control.SetCodeLevel(CodeLevel.source);
  core.moduleTracker.synchronize();
  if (core.target.isDump) execution.lastStop = dumpStop(core);
  else core.target.preferThirtyTwoBits();

  core.survival.prepare();

  const main = modules.main();
  if (main) {
    symbols.request(main);
    symbols.reportIfMissing(main);
  }
  for (const file of options.natvis) core.natvis.load(file);
  for (const command of options.initCommands) {
    try {
      core.console.execute(`;${command}`).resume?.();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      output.print('error', `In "initCommands": ${messageOf(error)}\n`);
    }
  }
}

/** By default a launched program is ended, and anything else is left running with no trace of the debugger. */
export function closeTarget(core: Debugger, terminate: boolean | null): void {
  const { engine, execution, target } = core;
  if (target.kind !== undefined && !execution.hasEnded()) {
    if (target.isDump) {
      // This deletes the file that was unpacked from a cabinet.
      engine.client.EndSession(EndMode.passive);
    } else if (!target.isKernel && (terminate ?? target.kind === 'launched')) {
      attempt(() => engine.client.TerminateProcesses());
      execution.exitCode = undefined;
      attempt(() => engine.client.EndSession(EndMode.terminate));
    } else {
      core.survival.undo();
      core.callbackNet.lift();
      core.traps.removeAll();
      core.pageWatches.removeAll();
      if (target.isKernel) releaseKernel(core);
      else execution.drainEvents(() => core.pageWatches.isPassing);
      if (!execution.hasEnded()) engine.client.EndSession(EndMode.detach);
    }
  }
  execution.markEnded();
}
