import type { Debugger } from '../debugger/debugger.ts';
import type { FrameAddress } from '../debugger/stack.ts';
import type { Branch, Row } from '../debugger/values/children.ts';
import { TEXT_LIMITS } from '../debugger/values/formatter.ts';
import type { Presented } from '../debugger/values/inspector.ts';
import type { Format } from '../debugger/values/value.ts';
import { UserError } from '../errors.ts';

export interface VariableView extends Omit<Presented, 'branch'> {
  /** Zero if it has no children. */
  reference: number;
  indexedCount?: number;
  /** The engine's id of the process whose memory it is in. */
  process: number;
}

export interface Page {
  filter?: 'named' | 'indexed';
  start?: number;
  count?: number;
}

/** The most children in one answer, for a client that does not ask for pages. */
const MAXIMUM_CHILDREN = 10_000;

/** Numbers the expandable rows of one stop. No number is used twice, so a stale one never names another value. */
export class VariableStore {
  private readonly branches = new Map<number, { frame: FrameAddress; branch: Branch }>();
  private nextReference = 1;

  constructor(private readonly core: Debugger) {}

  /** For the host of a restarted session, whose editor may still hold the last host's numbers. */
  numberAfter(reference: number): void {
    this.nextReference = reference + 1;
  }

  clear(): void {
    this.branches.clear();
  }

  add(frame: FrameAddress, branch: Branch): number {
    this.branches.set(this.nextReference, { frame, branch });
    return this.nextReference++;
  }

  view(frame: FrameAddress, row: Row, format: Format, alone = false): VariableView {
    const { branch, ...shown } = this.core.inspector.present(row, format, TEXT_LIMITS[alone ? 'alone' : 'listed']);
    const process = this.core.engine.system.GetCurrentProcessId();
    return { ...shown, process, reference: branch ? this.add(frame, branch) : 0, indexedCount: branch?.indexed?.count };
  }

  children(reference: number, { filter, start = 0, count }: Page, format: Format): VariableView[] {
    const { frame, branch } = this.open(reference);
    const named = filter === 'indexed' ? [] : branch.named();
    const indexed = filter === 'named' ? undefined : branch.indexed;
    const first = Math.max(0, start);
    const wanted = Math.min(named.length + (indexed?.count ?? 0), count ? first + count : Number.POSITIVE_INFINITY);
    const end = Math.min(wanted, first + MAXIMUM_CHILDREN);

    const rows: Row[] = [];
    for (let at = first; at < end; at++) rows.push(named[at] ?? indexed?.at(at - named.length) ?? { name: '' });
    if (end < wanted) rows.push({ name: '…', text: `${wanted - end} more` });
    return rows.map((row) => this.view(frame, row, format));
  }

  /** A child by its name, read afresh. */
  child(reference: number, name: string): { frame: FrameAddress; row: Row } {
    const { frame, branch } = this.open(reference);
    const index = Number(/^\[(\d+)\]$/.exec(name)?.[1]);
    const row =
      branch.indexed && index < branch.indexed.count
        ? branch.indexed.at(index)
        : branch.named().find((each) => each.name === name);
    if (!row) throw new UserError(`There is no variable "${name}" here.`);
    return { frame, row };
  }

  private open(reference: number): { frame: FrameAddress; branch: Branch } {
    const found = this.branches.get(reference);
    if (!found) throw new UserError('That value belongs to an earlier stop.', 'staleReference');
    this.core.stack.select(found.frame);
    return found;
  }
}
