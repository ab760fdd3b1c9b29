import type { Debugger } from '../debugger.ts';
import { Machine } from '../engine/constants.ts';
import { wineFunction } from '../wine.ts';
import { isCppException } from './cpp-types.ts';

/** Set in the codes that programs define and raise themselves. */
const CUSTOMER_BIT = 0x2000_0000;
/** Where a CONTEXT keeps the registers that the dispatcher saves for the unwinder. */
const SAVED_REGISTERS = { rbp: 0xa0n, rsi: 0xa8n, rdi: 0xb0n } as const;

/**
 * Under any debugger, Wine 8 enters its dispatcher for a raised exception with the frame pointer lost, so that a
 * `catch` in unoptimized code crashes the program. This puts the registers back from the exception's own context.
 */
export function mendWineDispatch({ engine, target, exceptions, traps, registers, memory }: Debugger): void {
  const armed = new Set<number>();

  function restore(): undefined {
    const context = registers.read(registers.named('rsp')) ?? 0n;
    for (const [name, offset] of Object.entries(SAVED_REGISTERS))
      registers.write(registers.named(name), memory.readPointer(context + offset));
  }

  exceptions.intercept((record, firstChance) => {
    const isRaised = isCppException(record) || (record.code & CUSTOMER_BIT) !== 0;
    if (!firstChance || !isRaised || target.isKernel || engine.control.GetEffectiveProcessorType() !== Machine.x64)
      return undefined;
    const process = engine.system.GetCurrentProcessId();
    const dispatcher = armed.has(process) ? undefined : wineFunction(engine, 'KiUserExceptionDispatcher');
    armed.add(process);
    if (dispatcher) traps.add(dispatcher, { hit: restore, cleared: () => armed.delete(process) });
    return undefined;
  });
}
