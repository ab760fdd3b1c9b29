import { UserError } from '../../errors.ts';
import type { Traps } from '../breakpoints/traps.ts';
import { HResult, INFINITE, Status } from '../engine/constants.ts';
import { announcedStatus, type Engine, isRunningStatus } from '../engine/engine.ts';
import { attempt, isEngineFailure } from '../engine/failures.ts';
import type { Emit } from '../events.ts';
import type { Exceptions } from '../exceptions/exceptions.ts';
import type { Output } from '../output.ts';
import type { Target } from '../target.ts';
import type { Threads } from '../threads.ts';
import { Killed } from './killed.ts';
import { LateSteps } from './late-steps.ts';
import { StepOff } from './step-off.ts';
import type { Halt, Stop, Supervisor, Verdict } from './stop.ts';

const OTHER_EVENTS = ['createThread', 'exitThread', 'createProcess', 'loadModule', 'unloadModule'] as const;

const DRAIN_TIMEOUT = 20;
const DUE_TIMEOUT = 1000;
const MAXIMUM_QUEUED_EVENTS = 1000;

/** Runs the target and works out why it halted. */
export class Execution {
  /** `held` is open and halted, before the user has seen it run or stop. */
  state: 'opening' | 'held' | 'stopped' | 'running' | 'ended' = 'opening';
  /** The stop that the user is looking at, or last was. */
  lastStop: Stop | undefined;
  /** The thread to show at a pause, since the break-in itself happens on a thread of its own. */
  preferredThread: number | undefined;
  exitCode: number | undefined;
  /** The first wait is over. */
  hasTarget = false;
  /** More break-ins were asked for than have come. The target may hold one still, or may have dropped it. */
  mayBreakIn = false;
  /** Each hears of a stop just before the user does. */
  readonly stopListeners: ((stop: Stop) => void)[] = [];

  /** What the latest event means. `event` is one that only a filter set in the console would stop for. */
  private cause: Halt | 'event' | undefined;
  private rootProcess: number | undefined;
  private readonly stepOff: StepOff;
  private readonly lateSteps: LateSteps;
  private readonly killed: Killed;
  private wasBreakIn = false;
  private passOn = false;
  private isStepping = false;
  private inCallback = 0;
  private readonly deferred: (() => void)[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly target: Target,
    private readonly threads: Threads,
    traps: Traps,
    exceptions: Exceptions,
    private readonly output: Output,
    private readonly supervisor: Supervisor,
    private readonly emit: Emit,
  ) {
    this.stepOff = new StepOff(engine, target, threads);
    this.lateSteps = new LateSteps(engine, threads);
    this.killed = new Killed(engine, target, threads, traps, output, () => this.hasEnded());
    engine.on('engineState', (flags, argument) => this.noteStatus(announcedStatus(flags, argument)));
    engine.on('breakpoint', (id) => this.decide(() => this.judgeHit(traps, id)));
    engine.on('exception', (record, firstChance) =>
      this.decide(() => this.lateSteps.excuse(exceptions.raised(record, firstChance))),
    );
    for (const name of OTHER_EVENTS) {
      engine.on(name, () => {
        this.cause = 'event';
        // When a process dies, the engine complains that it cannot take breakpoints out of it.
        if (name === 'exitThread') output.dropAnnouncement();
      });
    }
    engine.on('createProcess', () => {
      this.rootProcess ??= attempt(() => engine.system.GetCurrentProcessSystemId());
    });
    engine.on('exitProcess', (exitCode) => {
      this.cause = 'event';
      output.dropAnnouncement();
      if (engine.system.GetCurrentProcessSystemId() === this.rootProcess) this.exitCode = exitCode;
    });
  }

  requireStopped(): void {
    if (this.state === 'stopped' || this.state === 'held') return;
    const problem = this.state === 'ended' ? 'The session has ended.' : 'The target is running. Pause it first.';
    throw new UserError(problem, 'notStopped');
  }

  requireRunnable(): void {
    if (this.inCallback > 0) throw new UserError('The target cannot be resumed from inside an event or a breakpoint.');
    this.requireStopped();
    if (this.target.isDump) throw new UserError('A dump is a snapshot, so it cannot run or step.');
  }

  /** Carries out a plan that moves the target, and reports where it ends up. */
  run(plan: () => Halt, mayRecover = true): Stop | undefined {
    this.markRunning();
    let halt: Halt;
    try {
      halt = plan();
    } catch (error) {
      if (this.endIfServerLost()) return undefined;
      if (this.killed.isDying) return this.finish(this.killed.awaitExit());
      if (mayRecover && this.killed.clear()) return this.run(() => this.killed.letGo() ?? this.go(), false);
      // The user must not be left looking at a target that only seems to run.
      this.finish(this.hasEnded() ? { kind: 'ended' } : { kind: 'stop', stop: this.pauseStop() });
      throw error;
    }
    if (halt.kind !== 'ended' && this.killed.isDying) halt = this.killed.awaitExit();
    return halt.kind === 'ended' && this.exitCode === undefined && this.endIfServerLost()
      ? undefined
      : this.finish(halt);
  }

  /** Call after a failure, which a dead process server may be the cause of. */
  endIfServerLost(): boolean {
    if (this.state === 'ended' || !this.target.hasLostServer) return false;
    this.output.print('error', `The connection to the process server "${this.target.serverLabel}" was lost.\n`);
    this.markEnded();
    return true;
  }

  /** Runs until there is a reason to stop. */
  go(status: number = Status.go): Halt {
    let halt = this.advance(status);
    while (halt.kind === 'interrupted') halt = this.advance(Status.go);
    return halt;
  }

  /** Waits once. With no status, a command has set it already. */
  advance(status: number | undefined): Halt {
    if (status === undefined) {
      this.stepOff.forget();
      return this.wait();
    }
    const isStep = status === Status.stepOver || status === Status.stepInto;
    const early = this.attend() ?? this.stepOff.finish(isStep ? this.threads.current : undefined, () => this.wait());
    if (early) return early;
    this.stepOff.forget();
    this.isStepping = isStep;
    this.threads.returnToEvent();
    this.engine.control.SetExecutionStatus(this.passOn ? Status.goNotHandled : status);
    return this.wait();
  }

  private wait(): Halt {
    return this.lateSteps.watch(() => this.waitForEvent());
  }

  private waitForEvent(): Halt {
    const { control } = this.engine;
    try {
      this.output.shown(() => control.WaitForEvent(0, INFINITE), { warnings: false });
    } catch (error) {
      if (!isEngineFailure(error) || error.hresult !== HResult.unexpected) throw error;
      return { kind: 'ended' };
    } finally {
      this.isStepping = false;
      this.supervisor.setRunning(false);
    }
    return this.latestHalt();
  }

  /** The first wait, in which the engine takes hold of the target. Its greeting is not shown. */
  waitForTarget(): void {
    try {
      this.engine.control.WaitForEvent(0, INFINITE);
    } catch (error) {
      if (this.exitCode === undefined) throw error;
    }
    this.hasTarget = true;
  }

  /** Takes the events that other threads have queued, such as a breakpoint's, which would be fatal after a detach. */
  drainEvents(isOneDue: () => boolean): void {
    const { control } = this.engine;
    this.state = 'opening';
    for (let count = 0; count < MAXIMUM_QUEUED_EVENTS && !this.hasEnded(); count++) {
      control.SetExecutionStatus(Status.go);
      if (
        attempt(() => control.WaitForEvent(0, isOneDue() ? DUE_TIMEOUT : DRAIN_TIMEOUT)) !== 0 ||
        this.cause === 'event' ||
        this.cause?.kind !== 'interrupted'
      )
        return;
    }
  }

  /** Called from an event's callback, whose vote this returns: halts unseen, does the work, and carries on. */
  haltFor(work: () => void): number {
    this.cause = { kind: 'interrupted' };
    this.afterWait(work);
    return Status.break;
  }

  /** Puts off work that is not safe inside a callback, such as removing the breakpoint that it is about. */
  afterWait(work: () => void): void {
    this.deferred.push(work);
  }

  /** Why the wait that has just returned did so, whether it was ours or a command's. */
  latestHalt(): Halt {
    if (this.hasEnded()) return { kind: 'ended' };
    const interrupts = this.supervisor.takeInterrupts();
    this.mayBreakIn = Number(this.mayBreakIn) + interrupts > Number(this.wasBreakIn);
    // A leftover interrupt would abort the next command.
    this.engine.control.GetInterrupt();
    this.target.preferThirtyTwoBits();
    for (const work of this.deferred.splice(0)) work();

    const { cause } = this;
    if (cause && cause !== 'event' && cause.kind !== 'interrupted') return cause;
    if (interrupts > 0 || (cause && cause !== 'event')) return this.attend() ?? { kind: 'interrupted' };
    if (!cause) return { kind: 'arrived' };
    const description = attempt(() => this.engine.control.GetLastEventInformationWide(256))?.[4];
    return { kind: 'stop', stop: { reason: 'event', thread: this.threads.current, description } };
  }

  finish(halt: Halt): Stop | undefined {
    if (halt.kind === 'ended') {
      this.markEnded();
      return undefined;
    }
    let stop: Stop = { reason: 'step', thread: this.threads.current };
    if (halt.kind !== 'arrived') stop = halt.kind === 'stop' ? halt.stop : this.pauseStop();
    this.threads.select(stop.thread);
    this.state = 'stopped';
    this.lastStop = stop;
    this.preferredThread = stop.thread;
    for (const listener of this.stopListeners) listener(stop);
    this.emit('stopped', stop);
    return stop;
  }

  markEnded(): void {
    if (this.state === 'ended') return;
    this.state = 'ended';
    this.output.flush();
    this.emit('ended', this.exitCode ?? null);
  }

  hasEnded(): boolean {
    return this.state === 'ended' || this.engine.control.GetExecutionStatus() === Status.noDebuggee;
  }

  /** Hears the outside before the target moves again. */
  private attend(): Halt | undefined {
    const thread = attempt(() => this.threads.current);
    this.supervisor.serveRequests();
    if (this.state === 'ended') return { kind: 'ended' };
    if (this.supervisor.cancelled) return { kind: 'stop', stop: this.pauseStop() };
    if (thread) this.threads.select(thread);
    return undefined;
  }

  private pauseStop(): Stop {
    const { ids, current } = this.threads;
    const wanted = this.target.isKernel ? current : this.preferredThread;
    return { reason: 'pause', thread: wanted !== undefined && ids.includes(wanted) ? wanted : (ids[0] ?? current) };
  }

  private noteStatus(status: number | undefined): void {
    if (status === undefined) return;
    const running = isRunningStatus(status);
    // A break-in during the first wait would leave a process half started.
    this.supervisor.setRunning(running && this.state !== 'opening');
    if (!running) return;
    this.cause = undefined;
    this.passOn = false;
    this.wasBreakIn = false;
    if (this.state === 'stopped' || this.state === 'held') this.markRunning();
  }

  private markRunning(): void {
    if (this.state === 'running') return;
    const wasStopped = this.state === 'stopped';
    this.state = 'running';
    if (wasStopped) this.emit('resumed');
  }

  private judgeHit(traps: Traps, id: number): Verdict {
    const passing: Verdict = { vote: Status.break, halt: { kind: 'interrupted' } };
    if (!traps.isOwnCode(id)) return traps.hit(id);
    if (this.stepOff.isRepeat) return passing;
    const verdict = traps.hit(id);
    const isCrowded = this.stepOff.note(verdict.halt?.kind === 'stop');
    if (verdict.halt?.kind === 'arrived') return { ...verdict, halt: { kind: 'arrived', byTrap: true } };
    return isCrowded && !verdict.halt ? passing : verdict;
  }

  private decide(judge: () => Verdict): number {
    this.inCallback++;
    try {
      const { halt, vote, announce, passOn = false, isBreakIn = false } = this.output.quietly(judge);
      this.passOn = passOn;
      this.wasBreakIn = isBreakIn;
      this.cause = halt ?? 'event';
      if (!announce) this.output.dropAnnouncement({ andTheRest: vote === Status.break });
      // A target that is halted anyway needs no break-in. And the engine would step past a trap that is where its step ends.
      if (vote !== Status.ignoreEvent || !(this.supervisor.wantsAttention || this.isStepping)) return vote;
      this.cause = { kind: 'interrupted' };
      return Status.break;
    } finally {
      this.inCallback--;
    }
  }
}
