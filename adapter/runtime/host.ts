import type { ChildProcess } from 'node:child_process';
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import path from 'node:path';
import { UserError } from '../errors.ts';
import type { Handshake, HostCalls, HostControls, HostEvents } from '../host/contract.ts';
import { CONTROL_PREFIX, decode, encode, fromFailure, type Notice, type Reply, readLines } from '../host/wire.ts';
import type { ClientOptions } from '../symbols/client.ts';
import { within } from '../waiting.ts';
import { expand } from './cabinet.ts';
import { cachePath, makePrivateFolder } from './cache.ts';
import { driveC, hostPaths } from './launcher.ts';
import type { Runtime } from './setup.ts';
import { shippedFile } from './shipped.ts';

type Events = { [Name in keyof HostEvents]: HostEvents[Name] } & {
  /** The host went away unasked. */
  died: [reason: string];
};

const LONGEST_DETACH = 10_000;
const LONGEST_START = 60_000;
/** A crashed Node prints so many frames without names that they would push out its reason. */
const BARE_FRAMES = /^ *\d+: [\dA-F]{16}\s*\n/gm;

const defaultSymbolCache = (): string => cachePath('symbols');

/** One host process, and the link to it. */
export class Host extends EventEmitter<Events> {
  private readonly pending = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  private readonly ids = new WeakMap<Promise<unknown>, number>();
  /** Resolves, with how it ended, once the process has gone. */
  readonly exited: Promise<string>;
  private link: Socket | undefined;
  /** Lines that were sent before the host connected. */
  private backlog = '';
  private nextId = 1;
  private gone: string | undefined;
  private closing = false;
  private isOverdue = false;

  /** Returns at once. Calls wait for the host, and fail if it does not start. */
  static async start(runtime: Runtime, { elevate } = { elevate: false }): Promise<Host> {
    await makePrivateFolder(cachePath('sessions'));
    const server = createServer({ noDelay: true }).listen(0, '127.0.0.1');
    await once(server, 'listening');

    const scratch = mkdtempSync(cachePath('sessions', 'host-'));
    const handshakeFile = path.join(scratch, 'handshake.json');
    const handshake: Handshake = {
      port: (server.address() as AddressInfo).port,
      token: randomBytes(32).toString('hex'),
      driveC: driveC(),
      symbolCache: defaultSymbolCache(),
    };
    writeFileSync(handshakeFile, JSON.stringify(handshake), { mode: 0o600 });
    const log = openSync(path.join(scratch, 'host.log'), 'a');
    try {
      const args = [shippedFile('host.js'), handshakeFile].map(hostPaths().toHost);
      const { engineDir: cwd, launcher } = runtime;
      const host = new Host(
        launcher.start(path.join(cwd, 'node.exe'), args, { cwd, log, elevate }),
        runtime,
        server,
        handshake,
        scratch,
      );
      // An elevated host waits for the user's consent first.
      if (!elevate) setTimeout(() => host.endUnlessLinked(), LONGEST_START).unref();
      return host;
    } catch (error) {
      server.close();
      rmSync(scratch, { recursive: true, force: true });
      throw error;
    } finally {
      closeSync(log);
    }
  }

  private constructor(
    private readonly process: ChildProcess,
    readonly runtime: Runtime,
    private readonly server: Server,
    { token }: Handshake,
    /** A private folder that lasts as long as the host. */
    readonly scratch: string,
  ) {
    super();
    server.on('connection', (socket) => this.admit(socket, token));
    this.exited = new Promise((resolve) => {
      process.on('error', (error) => resolve(`could not be started (${error.message})`));
      process.on('exit', (status, signal) =>
        resolve(signal ? `was killed (${signal})` : `ended with status ${status}`),
      );
    });
    void this.exited.then((how) => this.cleanUp(how));
  }

  get isAlive(): boolean {
    return this.gone === undefined;
  }

  get symbolOptions(): ClientOptions {
    return {
      missFolder: cachePath('symbol-misses'),
      expand: (packed, file) => expand(this.runtime.launcher, packed, file),
    };
  }

  get processId(): number | undefined {
    return this.process.pid;
  }

  call<Name extends keyof HostCalls>(
    method: Name,
    ...args: Parameters<HostCalls[Name]>
  ): Promise<ReturnType<HostCalls[Name]>> {
    if (this.gone) return Promise.reject(new UserError(this.gone));
    const id = this.nextId++;
    const answer = new Promise<ReturnType<HostCalls[Name]>>((resolve, reject) => {
      this.pending.set(id, { resolve: resolve as (result: unknown) => void, reject });
    });
    this.ids.set(answer, id);
    this.send(encode({ id, method, args }));
    return answer;
  }

  /** Whether this is the call that is being worked on, rather than one that waits behind another. */
  isBusyWith(call: Promise<unknown>): boolean {
    const [oldest] = this.pending.keys();
    return oldest !== undefined && oldest === this.ids.get(call);
  }

  control<Name extends keyof HostControls>(event: Name, ...values: HostControls[Name]): void {
    this.send(CONTROL_PREFIX + encode({ event, values }));
  }

  /** Hears nothing from the host until then. A host that is not heard holds up whatever is printing. */
  holdUntil(emitter: EventEmitter, event: string): void {
    const { link } = this;
    if (!link || link.isPaused()) return;
    link.pause();
    emitter.once(event, () => link.resume());
  }

  /** Lets go of the target in good order, for up to `patience` milliseconds, and then ends the host whatever it is doing. */
  async close({ terminate, patience }: { terminate?: boolean; patience: number }): Promise<void> {
    this.closing = true;
    this.link?.resume();
    if (this.link && patience > 0) {
      const closed = this.call('close', terminate ?? null).catch(() => {});
      this.control('interrupt');
      await this.awaitClose(closed, patience);
    }
    // An elevated host is out of this process's reach, but ends itself when the link closes.
    this.link?.destroy();
    this.process.kill('SIGKILL');
    await this.exited;
  }

  /** A guest that is still answering gets longer, since one that is cut off in mid-detach stays halted. */
  private async awaitClose(closed: Promise<unknown>, patience: number): Promise<void> {
    const start = performance.now();
    let deadline = start + patience;
    this.on('guestHeard', () => {
      deadline = Math.max(deadline, Math.min(performance.now() + patience, start + LONGEST_DETACH));
    });
    while (performance.now() < deadline && !(await within(deadline - performance.now(), closed)));
  }

  private endUnlessLinked(): void {
    this.isOverdue = !this.link && this.isAlive;
    if (this.isOverdue) this.process.kill('SIGKILL');
  }

  private send(line: string): void {
    if (this.link) this.link.write(line);
    else this.backlog += line;
  }

  private admit(socket: Socket, token: string): void {
    socket.on('error', () => {});
    readLines(socket, (line) => {
      if (socket === this.link) return this.receive(decode(line) as Reply | Notice);
      const offered = Buffer.from(line);
      if (this.link || offered.length !== token.length || !timingSafeEqual(offered, Buffer.from(token))) {
        return void socket.destroy();
      }
      this.link = socket;
      this.server.close();
      socket.write(this.backlog);
    });
    socket.on('data', () => {
      if (socket !== this.link && socket.bytesRead > token.length) socket.destroy();
    });
  }

  private receive(message: Reply | Notice): void {
    if ('event' in message) {
      (this as EventEmitter).emit(message.event, ...message.values);
      return;
    }
    const call = this.pending.get(message.id);
    this.pending.delete(message.id);
    if (message.failure) call?.reject(fromFailure(message.failure));
    else call?.resolve(message.result);
  }

  private cleanUp(how: string): void {
    let printed = '';
    try {
      const log = readFileSync(path.join(this.scratch, 'host.log'), 'utf8');
      printed = log.replace(BARE_FRAMES, '').slice(-2000).trim();
      rmSync(this.scratch, { recursive: true, force: true });
    } catch {
      // The host removes the folder itself when it has the time, and on Windows a debuggee may hold it.
    }
    this.server.close();
    this.link?.destroy();
    const fate = this.isOverdue ? `did not start within ${LONGEST_START / 1000} s, and was ended. Try again` : how;
    this.gone = this.closing ? 'The session has ended.' : `The debugger's host ${fate}.${printed && `\n${printed}`}`;
    for (const call of this.pending.values())
      call.reject(new UserError(this.gone, this.closing ? 'cancelled' : undefined));
    this.pending.clear();
    if (!this.closing) this.emit('died', this.gone);
  }
}
