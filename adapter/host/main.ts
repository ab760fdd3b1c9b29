// The host's main thread: the link to the adapter, and interrupts. It never touches the engine otherwise.
import { readFileSync, rmSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { besideHost, loadAddon } from '../debugger/engine/addon.ts';
import { attempt } from '../debugger/engine/failures.ts';
import type { Handshake, HostControls, WorkerRequest, WorkerSetup } from './contract.ts';
import { Interrupter } from './interrupter.ts';
import { ProgramOutput } from './program-output.ts';
import { SerialLine } from './serial-line.ts';
import { Signals } from './signals.ts';
import { CONTROL_PREFIX, decode, encode, type Notice, readLines } from './wire.ts';

/** How long the worker gets to detach or to end the program, once the adapter has gone. */
const FAREWELL_TIMEOUT = 4000;
const FAREWELL_ID = -1;

const handshakeFile = process.argv[2] ?? '';
const handshake = JSON.parse(readFileSync(handshakeFile, 'utf8')) as Handshake;
const scratch = path.dirname(handshakeFile);

const addon = loadAddon();
// The engine checks this file's signature, and a process's first check is slow: it reads the certificate stores.
addon.VerifyInBackground(besideHost('msdia140.dll'));
const signals = new Signals();
const programOutput = new ProgramOutput(addon, (...values) => send(encode({ event: 'output', values })));
const setup: WorkerSetup = { handshake, scratch, signals: signals.buffer, programStreams: programOutput.streams };
const worker = new Worker(path.join(__dirname, 'worker.js'), {
  workerData: setup,
  resourceLimits: {
    // The engine and its extensions run on this thread's stack, and can go deep.
    stackSizeMb: 16,
    // Left alone, V8 keeps widening this space through a long session.
    maxYoungGenerationSizeMb: 12,
  },
});
const interrupter = new Interrupter(addon, signals);

rmSync(handshakeFile);
const link = connect({ host: '127.0.0.1', port: handshake.port, noDelay: true });
link.write(`${handshake.token}\n`);

let serialLine: SerialLine | undefined;

const controls: { [Name in keyof HostControls]: (...values: HostControls[Name]) => void } = {
  interrupt: () => interrupter.cancel(),
  openSerialLine(pipe, end) {
    serialLine = new SerialLine(pipe, end, (event, ...values) => send(encode({ event, values })));
    interrupter.breakIn = () => serialLine?.breakIn();
  },
  relayed: (what, detail) => serialLine?.relayed(what, detail),
};

let outbox = '';
let workerLines = 0;

/** What arrives in one turn leaves in one write. */
function send(text: string): void {
  if (outbox === '') setImmediate(flush);
  outbox += text;
}

function flush(): void {
  const sent = workerLines;
  const done = (): void => void signals.increment('unsent', -sent);
  if (link.writable) link.write(outbox, done);
  else done();
  outbox = '';
  workerLines = 0;
}

function post(line: string): void {
  signals.increment('posted');
  worker.postMessage(line);
  interrupter.nudge();
}

function exit(code: number): void {
  try {
    rmSync(scratch, { recursive: true, force: true });
  } finally {
    addon.TerminateSelf(code);
  }
}

readLines(link, (line) => {
  if (!line.startsWith(CONTROL_PREFIX)) return post(line);
  const { event, values } = decode(line.slice(CONTROL_PREFIX.length)) as Notice;
  (controls[event as keyof HostControls] as (...values: unknown[]) => void)(...values);
});

function serve(request: WorkerRequest): void {
  switch (request.kind) {
    case 'programStarted':
      return programOutput.start(() => !link.writableNeedDrain);
    case 'drainProgramOutput':
      return programOutput.drain();
    case 'timeLimit':
      return interrupter.limitTime(request.id, request.milliseconds);
    case 'changeFolder':
      if (statSync(request.folder, { throwIfNoEntry: false })?.isDirectory()) process.chdir(request.folder);
      return signals.raise('served');
    case 'breakIn':
      interrupter.breakIn();
      return signals.raise('served');
  }
}

worker.on('message', (message: string | WorkerRequest) => {
  if (typeof message !== 'string') return serve(message);
  workerLines++;
  // A detach's last packet may still be on its way to the guest.
  if (message.startsWith(`{"id":${FAREWELL_ID}`)) setTimeout(() => exit(0), 20);
  if (/^\{"event":"(stopped|ended|output","values":\["debuggee)"/.test(message)) programOutput.drain();
  send(message);
});

worker.on('error', (error) => {
  process.stderr.write(`${error.stack}\n`);
  addon.TerminateSelf(1);
});

// An error is followed by the close.
link.on('error', () => {});
link.on('close', () => {
  interrupter.cancel();
  post(encode({ id: FAREWELL_ID, method: 'close', args: [null] }));
  setTimeout(() => exit(0), FAREWELL_TIMEOUT);
});

// The engine's first client is slow to make, and this thread is idle while the worker starts. It is never used, and
// never released, since that would wait for the engine's lock. If the engine does not load, the worker says so.
export const firstClient = attempt(() => addon.DebugCreate(besideHost('dbgeng.dll')));
signals.raise('engineLoaded');
