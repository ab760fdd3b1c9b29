// What the debugger's benchmarks share: the two sides, and paired runs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { runProgram } from '../../adapter/runtime/programs.ts';
import { prepareRuntime } from '../../adapter/runtime/setup.ts';
import { findWine, wineEnvironment } from '../../adapter/runtime/wine.ts';
import { engineHeaders, mingw } from '../../tools/build/addon.ts';
import { debuggeeFolder } from '../../tools/build/programs.ts';
import { DapClient, spawnAdapter } from '../../tools/dap-client.ts';
import { out } from '../../tools/paths.ts';
import { fingerprint, rebuildIfChanged } from '../../tools/steps.ts';
import { lineOf, program, source, toHost } from '../support/paths.ts';

const bareFolder = path.join(out, 'bare');
const bareSource = path.join(__dirname, 'bare.cpp');
let engineDir = '';

export async function prepare() {
  ({ engineDir } = await prepareRuntime(undefined, () => {}));
  await rebuildIfChanged('Compiling the baseline', bareFolder, fingerprint([], [bareSource]), () =>
    runProgram(mingw(), [
      '-std=c++20',
      '-O2',
      '-DINITGUID',
      '-isystem',
      engineHeaders(),
      bareSource,
      '-o',
      path.join(bareFolder, 'bare.exe'),
      '-municode',
      '-static',
      '-s',
      '-luuid',
    ]),
  );
}

/** Runs the bare engine. `elapsed` is from its start to its last mark, and `between` is from its first mark to its last. */
export async function bare(target, steps, { cwd = debuggeeFolder, onPause = () => {} } = {}) {
  const started = performance.now();
  const child = spawn(findWine().loader, [path.join(bareFolder, 'bare.exe'), toHost(engineDir), ...target, ...steps], {
    cwd,
    env: wineEnvironment(),
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const [marks, lines] = [[], []];
  let elapsed = 0;
  for await (const line of createInterface(child.stdout)) {
    if (line === 'paused') child.stdin.write(`${onPause() ?? ''}\n`);
    else if (!line.startsWith('mark ')) lines.push(line);
    else {
      marks.push(Number(line.slice(5)));
      elapsed = performance.now() - started;
    }
  }
  if ((await exited)[0] !== 0) throw new Error(`The baseline failed:\n${lines.join('\n')}`);
  return { elapsed, between: marks.at(-1) - marks[0], lines };
}

export const WORKLOAD = 'workload.c';
export const bareWorkload = (args) => ['launch', `${toHost(program('workload.exe'))} ${args.join(' ')}`];
export const bareBreakpoint = (marker, id = '') =>
  `bp${id} \`workload!${source(WORKLOAD)}:${lineOf(WORKLOAD, marker)}\``;

/** An editor's session, reduced to the requests that are timed. */
export class Session {
  // Node reads extra certificates before it runs anything, so a machine that has them would be measured instead.
  adapter = spawnAdapter({ env: { ...process.env, _NT_SYMBOL_PATH: '', NODE_EXTRA_CA_CERTS: undefined } });
  client = DapClient.of(this.adapter);
  threadId = 0;

  /** Returns at the first `stopped` event. */
  static open(...args) {
    return new Session().open(...args);
  }

  async open(request, configuration, file = WORKLOAD, breakpoints = []) {
    const { client } = this;
    await client.request('initialize', { adapterID: 'ringside' });
    const opened = client.request(request, configuration);
    await client.event('initialized');
    await this.setBreakpoints(file, breakpoints);
    await Promise.all([opened, client.request('configurationDone')]);
    await this.stopped();
    return this;
  }

  static workload(args, ...breakpoints) {
    return Session.open('launch', { program: program('workload.exe'), args }, WORKLOAD, breakpoints);
  }

  setBreakpoints(file, wanted) {
    const breakpoints = wanted.map(([marker, condition]) => ({ line: lineOf(file, marker), condition }));
    return this.client.request('setBreakpoints', { source: { path: source(file) }, breakpoints });
  }

  async stopped(from = 0) {
    ({ threadId: this.threadId } = await this.client.event('stopped', undefined, from));
  }

  async move(command) {
    const from = this.client.messages.length;
    await this.client.request(command, { threadId: this.threadId });
    await this.stopped(from);
  }

  async stack() {
    return (await this.client.request('stackTrace', { threadId: this.threadId, levels: 20 })).stackFrames;
  }

  async stackAndLocals() {
    const [{ id }] = await this.stack();
    const { scopes } = await this.client.request('scopes', { frameId: id });
    const { variables } = await this.client.request('variables', { variablesReference: scopes[0].variablesReference });
    return variables;
  }

  async close() {
    await Promise.all([this.client.request('disconnect'), once(this.adapter, 'exit')]);
  }
}

export async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(2));

/** Runs the two in turn, after a round that is not counted, and prints the median of their ratios. */
export async function paired(title, aim, { ours, baseline, rounds = 7, unit = 'ms', inverse = false }) {
  const pairs = [];
  for (let round = 0; round <= rounds; round++) pairs.push([await ours(), await baseline()]);
  pairs.shift();
  const ratio = median(pairs.map(([a, b]) => (inverse ? b / a : a / b)));
  const [a, b] = [0, 1].map((side) => figure(median(pairs.map((pair) => pair[side]))));
  const verdict =
    aim === undefined ? '' : `; the aim is ${aim}×${(inverse ? ratio >= aim : ratio <= aim) ? '' : ', missed'}`;
  console.log(
    `  ${title}: ${ratio.toFixed(2)}×${inverse ? ' as fast' : ''} (${a} ${unit} beside ${b} ${unit}${verdict})`,
  );
}

/** Runs the benchmarks that the command line names, or all. */
export async function runChosen(benchmarks) {
  await prepare();
  const chosen = process.argv.slice(2);
  for (const [name, run] of Object.entries(benchmarks)) if (chosen.length === 0 || chosen.includes(name)) await run();
}
