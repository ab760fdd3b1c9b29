import type { Engine } from './engine/engine.ts';
import { attempt } from './engine/failures.ts';

const exported = ({ symbols }: Engine, name: string): bigint | undefined =>
  attempt(() => symbols.GetOffsetByNameWide(`ntdll!${name}`));

/** It is the current process that counts, since a process server may be on another system than the host. */
export const runsUnderWine = (engine: Engine): boolean => exported(engine, 'wine_get_version') !== undefined;

/** A function of Wine's ntdll. Undefined on Windows. */
export const wineFunction = (engine: Engine, name: string): bigint | undefined =>
  runsUnderWine(engine) ? exported(engine, name) : undefined;
