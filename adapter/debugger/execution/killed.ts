import type { Traps } from '../breakpoints/traps.ts';
import { IGNORE_OUTPUT, NO_REPEAT, RegisterSource, Status } from '../engine/constants.ts';
import type { Engine } from '../engine/engine.ts';
import { attempt } from '../engine/failures.ts';
import type { Output } from '../output.ts';
import type { Target } from '../target.ts';
import type { Threads } from '../threads.ts';
import type { Halt } from './stop.ts';

const EXIT_TIMEOUT = 2000;

/** Processes that were killed while they were halted, which the engine does not notice by itself. */
export class Killed {
  constructor(
    private readonly engine: Engine,
    private readonly target: Target,
    private readonly threads: Threads,
    private readonly traps: Traps,
    private readonly output: Output,
    private readonly hasEnded: () => boolean,
  ) {}

  /** Whether the only process has no registers, so that its exit is the next event. */
  get isDying(): boolean {
    const { registers, system } = this.engine;
    return (
      !this.target.isKernel &&
      system.GetNumberProcesses() <= 1 &&
      !this.hasEnded() &&
      attempt(() => registers.GetInstructionOffset2(RegisterSource.debuggee)) === undefined
    );
  }

  awaitExit(): Halt {
    const { control } = this.engine;
    // No status can be set without registers, but a wait resumes by itself.
    while (!this.hasEnded() && attempt(() => control.WaitForEvent(0, EXIT_TIMEOUT)) === 0);
    this.output.print('console', 'The program was killed.\n');
    return { kind: 'ended' };
  }

  /** Takes out their breakpoints, since the engine resumes nothing while it cannot insert one. False if none was killed. */
  clear(): boolean {
    const clearCurrent = (): boolean => {
      const { isGone } = this;
      if (isGone) this.traps.removeInProcess();
      return isGone;
    };
    return !this.hasEnded() && (attempt(() => this.threads.inEachProcess(clearCurrent))?.includes(true) ?? false);
  }

  /** Follows `clear`. Undefined if there are other processes, which can now be resumed. */
  letGo(): Halt | undefined {
    const { control, system } = this.engine;
    if (system.GetNumberProcesses() <= 1) {
      // This cancels a step, which has a breakpoint of its own.
      attempt(() => control.SetExecutionStatus(Status.go));
      return this.awaitExit();
    }
    this.output.print('console', 'One of the processes was killed.\n');
    // The others cannot be resumed from a thread that has no registers.
    if (this.isGone) control.ExecuteWide(IGNORE_OUTPUT, '.detach', NO_REPEAT);
    return undefined;
  }

  /** The engine may still have the current process's registers, but it keeps none of its memory. */
  private get isGone(): boolean {
    const { data, system } = this.engine;
    return !this.target.isKernel && !attempt(() => data.ReadVirtual(system.GetCurrentProcessDataOffset(), 1))?.length;
  }
}
