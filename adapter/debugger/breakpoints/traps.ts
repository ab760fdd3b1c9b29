import { ANY_ID, BreakpointFlag, BreakpointType, Status } from '../engine/constants.ts';
import type { Engine } from '../engine/engine.ts';
import { attempt } from '../engine/failures.ts';
import type { BreakpointParameters } from '../engine/native.ts';
import type { Halt, Verdict } from '../execution/stop.ts';
import type { Threads } from '../threads.ts';

export interface TrapHandler {
  /** Undefined lets the target carry on as if nothing had happened. */
  hit(): Halt | undefined;
  /** A console command cleared the engine's breakpoint. */
  cleared?(): void;
  /** A console command turned it off or on. */
  toggled?(enabled: boolean): void;
}

export interface Trap {
  remove(): void;
}

/** A range for the processor's debug registers to watch. */
export interface Watch {
  size: number;
  access: number;
}

interface Site {
  id: number;
  process: number;
  address: bigint;
  watch: boolean;
  enabled: boolean;
  handlers: Set<TrapHandler>;
  /** Set when a command made it. The engine's own rules then apply, such as its pass count and commands. */
  commandHandler?: TrapHandler;
}

/** The ids of the one-off breakpoints that `g ADDRESS`, `gu` and `pa` make. */
const FIRST_TEMPORARY_ID = 10_000;

/** Shares the engine's breakpoints among their users, since it allows only one at an address. */
export class Traps {
  /** Whether the debug registers have ever been used. */
  hasWatched = false;
  private readonly sites = new Map<number, Site>();

  constructor(
    private readonly engine: Engine,
    private readonly threads: Threads,
    /** Told of each address that gets a breakpoint. */
    private readonly patched: Set<bigint>,
  ) {
    engine.on('exitProcess', () => {
      const process = engine.system.GetCurrentProcessId();
      for (const site of this.sites.values()) if (site.process === process) this.sites.delete(site.id);
    });
  }

  /** Adds a handler in the current process. */
  add(address: bigint, handler: TrapHandler, watch?: Watch): Trap {
    const site = (watch ? undefined : this.siteAt(address)) ?? this.createSite(address, watch);
    this.hasWatched ||= site.watch;
    site.handlers.add(handler);
    this.patched.add(address);
    if (!site.enabled) this.setEnabled(site, true);
    return {
      remove: () => {
        if (site.handlers.delete(handler) && site.handlers.size === 0) this.removeSite(site);
      },
    };
  }

  existsAt(address: bigint): boolean {
    return this.siteAt(address)?.enabled ?? false;
  }

  /** Whether it is a breakpoint instruction for which Ringside, and not the engine's rules, decides. */
  isOwnCode(id: number): boolean {
    const site = this.sites.get(id);
    return site !== undefined && !site.watch && !site.commandHandler;
  }

  isMadeByCommand(id: number): boolean {
    return this.sites.get(id)?.commandHandler !== undefined;
  }

  hit(id: number): Verdict {
    const site = this.sites.get(id);
    if (!site) {
      const stop = { reason: 'breakpoint', thread: this.threads.current } as const;
      const halt: Halt = id >= FIRST_TEMPORARY_ID ? { kind: 'arrived' } : { kind: 'stop', stop };
      return { vote: Status.noChange, halt, announce: true };
    }
    const halt = mergeHalts([...site.handlers].flatMap((handler) => handler.hit() ?? []));
    if (site.commandHandler) return { vote: Status.noChange, halt, announce: true };
    return { vote: halt ? Status.break : Status.ignoreEvent, halt };
  }

  /** Catches up with what commands did in the current process. `adopt` makes the handler of a new breakpoint. */
  reconcile(adopt: (breakpoint: BreakpointParameters, remove: () => void) => TrapHandler): void {
    const process = this.engine.system.GetCurrentProcessId();
    const actual = this.engine.control.GetBreakpointParameters().filter(({ id }) => id < FIRST_TEMPORARY_ID);
    for (const site of [...this.sites.values()].filter((each) => each.process === process)) {
      const now = actual.find(({ id, offset }) => id === site.id && offset === site.address);
      if (!now) {
        this.sites.delete(site.id);
        for (const handler of [...site.handlers]) handler.cleared?.();
      } else if (isEnabled(now) !== site.enabled) {
        site.enabled = isEnabled(now);
        for (const handler of site.handlers) handler.toggled?.(site.enabled);
      }
    }
    for (const breakpoint of actual.filter(({ id }) => !this.sites.has(id))) {
      const { id, offset: address, type } = breakpoint;
      const watch = type === BreakpointType.data;
      this.hasWatched ||= watch;
      const site: Site = { id, process, address, watch, enabled: isEnabled(breakpoint), handlers: new Set() };
      this.sites.set(id, site);
      site.commandHandler = adopt(breakpoint, () => {
        if (site.commandHandler) site.handlers.delete(site.commandHandler);
        site.commandHandler = undefined;
        if (site.handlers.size === 0) this.removeSite(site);
      });
      site.handlers.add(site.commandHandler);
    }
  }

  /** For when the engine has dropped its breakpoints itself, as it does at a reboot. */
  forgetAll(): void {
    const sites = [...this.sites.values()];
    this.sites.clear();
    for (const { commandHandler } of sites) commandHandler?.cleared?.();
  }

  /** A target that is left running must not keep any, least of all in its debug registers. */
  removeAll(): void {
    this.sites.clear();
    this.threads.inEachProcess(() => this.removeInProcess());
  }

  /** Removes the current process's. */
  removeInProcess(): void {
    const { control, system } = this.engine;
    const process = system.GetCurrentProcessId();
    for (const site of this.sites.values()) if (site.process === process) this.sites.delete(site.id);
    for (const { id } of control.GetBreakpointParameters()) attempt(() => control.RemoveBreakpoint2(id));
  }

  private siteAt(address: bigint): Site | undefined {
    const process = this.engine.system.GetCurrentProcessId();
    for (const site of this.sites.values()) {
      if (site.address === address && site.process === process && !site.watch) return site;
    }
    return undefined;
  }

  private createSite(address: bigint, watch: Watch | undefined): Site {
    const { control, system } = this.engine;
    const id = control.AddBreakpoint2(watch ? BreakpointType.data : BreakpointType.code, ANY_ID);
    const process = system.GetCurrentProcessId();
    const site: Site = { id, process, address, watch: watch !== undefined, enabled: false, handlers: new Set() };
    try {
      if (watch) control.SetBreakpointData(id, watch.size, watch.access);
      control.SetBreakpointOffset(id, address);
    } catch (error) {
      control.RemoveBreakpoint2(id);
      throw error;
    }
    this.sites.set(id, site);
    return site;
  }

  private setEnabled(site: Site, enabled: boolean): void {
    this.engine.control.SetBreakpointFlags(site.id, enabled ? BreakpointFlag.enabled : 0);
    site.enabled = enabled;
  }

  private removeSite(site: Site): void {
    if (this.sites.get(site.id) !== site) return;
    this.sites.delete(site.id);
    attempt(() => this.threads.inProcess(site.process, () => this.engine.control.RemoveBreakpoint2(site.id)));
  }
}

const isEnabled = ({ flags }: BreakpointParameters): boolean => (flags & BreakpointFlag.enabled) !== 0;

/** A user's breakpoint outranks a step that ends at the same place. */
export function mergeHalts(halts: Halt[]): Halt | undefined {
  const stops = halts.flatMap((halt) => (halt.kind === 'stop' ? [halt.stop] : []));
  const first = stops.find((stop) => stop.breakpoints) ?? stops[0];
  if (!first) return halts[0];
  return {
    kind: 'stop',
    stop: { ...first, breakpoints: first.breakpoints && stops.flatMap((stop) => stop.breakpoints ?? []) },
  };
}
