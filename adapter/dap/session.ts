import { EventEmitter } from 'node:events';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Configuration } from '../configuration.ts';
import type { Frame } from '../debugger/stack.ts';
import type { SessionOptions } from '../debugger/targets/lifetime.ts';
import { UserError } from '../errors.ts';
import type { Host } from '../runtime/host.ts';
import { hideSecrets } from '../secrets.ts';
import { Frames } from './frames.ts';
import { Links } from './links.ts';
import { Progress } from './progress.ts';
import { Sources } from './sources.ts';

export interface Editor {
  event(name: string, body?: unknown): void;
  request(command: string, args: unknown): Promise<DebugProtocol.Response>;
}

export type Phase =
  /** No launch or attach yet. */
  | 'idle'
  | 'opening'
  /** The target is not there yet: a kernel that has not answered, or a process that has not started. */
  | 'waiting'
  | 'running'
  | 'stopped'
  | 'ended';

interface SessionEvents {
  /** A host has been started for the session. A restart starts another. */
  host: [host: Host];
  /** The host is about to be ended. */
  closing: [];
  /** The editor has changed a value or memory, which other views may show too. */
  targetWritten: [];
  /** The editor has been told of a stop, and will now ask about it. */
  stopAnnounced: [];
  sourceMapChanged: [];
  /** A kernel's serial line has closed. */
  lineDropped: [];
  /** The session cannot go on. */
  failed: [reason: string];
}

type Category = 'console' | 'important' | 'stdout' | 'stderr';

/** What the features of one editor's session share. */
export class Session extends EventEmitter<SessionEvents> {
  phase: Phase = 'idle';
  client: DebugProtocol.InitializeRequestArguments = { adapterID: 'ringside' };
  configuration: Configuration | undefined;
  /** Settles when the target is open, is being waited for, or has failed. */
  opening: Promise<unknown> = Promise.resolve();
  /** Set for "Run Without Debugging", in which nothing stops. */
  noDebug = false;
  /** The editor has sent "configurationDone". */
  isConfigured = false;
  hexadecimal = false;
  /** The highest of the hosts' variable references that the editor has been given. */
  lastReference = 0;
  /** Each is awaited once the host is there, and may add to what it is told to open. */
  readonly beforeOpen: ((options: SessionOptions) => Promise<unknown>)[] = [];
  /** Each is awaited once the target is open, before it first runs. */
  readonly beforeStart: (() => Promise<unknown>)[] = [];
  /** Each is awaited before a page of frames is shown. */
  readonly beforeFrames: ((frames: Frame[]) => Promise<unknown>)[] = [];
  /** Each is waited for, briefly, once the host has ended. */
  readonly farewells: (() => Promise<unknown>)[] = [];
  /** Ends the host, and with it the target if that was launched. */
  close: (terminate?: boolean) => Promise<void> = async () => {};

  readonly frames = new Frames();
  readonly sources = new Sources(this);
  readonly links = new Links(this);
  readonly progress = new Progress(this);

  private currentHost: Host | undefined;
  private unsent: { category: Category; output: string } | undefined;

  constructor(readonly editor: Editor) {
    super();
    this.setMaxListeners(0);
  }

  get host(): Host {
    if (!this.currentHost) throw new UserError('There is no target yet. Send "launch" or "attach" first.');
    return this.currentHost;
  }

  get isOpen(): boolean {
    return this.phase === 'running' || this.phase === 'stopped';
  }

  get hasSecrets(): boolean {
    const { configuration } = this;
    const connection = configuration?.processServer ?? (configuration?.request === 'attach' && configuration.kernel);
    return typeof connection === 'string' && hideSecrets(connection) !== connection;
  }

  adopt(host: Host): void {
    this.currentHost = host;
    this.emit('host', host);
  }

  require(needs: 'nothing' | 'open' | 'stopped'): void {
    if (needs === 'nothing' || this.phase === 'stopped' || (needs === 'open' && this.phase === 'running')) return;
    const problems = {
      idle: 'There is no target yet. Send "launch" or "attach" first.',
      opening: 'The target is still being opened.',
      waiting: 'Ringside is still waiting for the target.',
      running: 'The target is running. Pause it first.',
      ended: 'The session has ended.',
    };
    throw new UserError(problems[this.phase], 'notStopped');
  }

  event<Event extends DebugProtocol.Event>(name: string, body?: Event['body']): void {
    this.flushOutput();
    this.editor.event(name, body);
  }

  /** Lines that arrive together leave as one event, since an editor draws each event by itself. */
  print(category: Category, output: string): void {
    if (this.unsent?.category === category && this.unsent.output.length < 65_536) {
      this.unsent.output += output;
      return;
    }
    this.flushOutput();
    this.unsent = { category, output };
    setImmediate(() => this.flushOutput());
  }

  flushOutput(): void {
    const { unsent } = this;
    this.unsent = undefined;
    if (unsent) this.editor.event('output', unsent);
  }

  log(text: string): void {
    if (text.trim()) this.editor.event('ringside/log', { text: hideSecrets(text.trimEnd()) });
  }

  /** Tells the editor to ask again for what it is showing. */
  invalidate(...areas: DebugProtocol.InvalidatedAreas[]): void {
    if (this.client.supportsInvalidatedEvent) this.event<DebugProtocol.InvalidatedEvent>('invalidated', { areas });
  }
}
