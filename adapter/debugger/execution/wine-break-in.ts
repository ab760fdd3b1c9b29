import type { Debugger } from '../debugger.ts';
import { wineFunction } from '../wine.ts';

/** Where a new thread holds its start routine, on x64 and on x86. */
const START_REGISTERS = ['rcx', 'eax'];

/**
 * Wine has one of the program's threads create the break-in's. If that one is at a breakpoint just then, the new thread
 * inherits its blocked SIGTRAP, and the break kills the process. So the thread's birth serves as the break-in, and it
 * is sent straight to its exit.
 */
export function mendWineBreakIn({ engine, execution, threads, registers }: Debugger): void {
  engine.on('createThread', (start) => {
    // An attach waits for a real break, and no thread is at a breakpoint yet.
    if (!execution.hasTarget || !threads.isBreakIn(threads.current)) return undefined;
    const exit = wineFunction(engine, 'RtlExitUserThread');
    const holder = START_REGISTERS.flatMap((name) => registers.find(name) ?? []).find(
      (register) => registers.read(register) === BigInt.asUintN(register.size * 8, start),
    );
    if (!exit || !holder) return undefined;
    registers.write(holder, exit);
    return execution.haltFor(() => {});
  });
}
