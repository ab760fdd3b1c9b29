import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Editor } from '../support/editor.ts';
import { eventually, isAlive, lineOf, program, source } from '../support/programs.ts';

const REQUESTS = 500;
const FEWEST_REFERENCES = 10;
const EXPRESSIONS = ['ticks', 'argc', 'argv[0]', 'secret', '*(int *)0', 'heartbeat,s', '@rsp', 'nothing', '1 +'];
const COMMANDS = [
  'k',
  ';p',
  'r',
  '~',
  '~1s',
  '.frame 1',
  'bp spin!tick',
  'bc *',
  'g',
  '!trace -l 1',
  '!analyze',
  '!js 1 + 1',
];

/** Each makes a valid request from what the session has handed out so far, however stale that is. */
function makers(pick, seen) {
  const file = { path: source('spin.c') };
  const line = () => lineOf('spin.c', pick(['tick', 'sleep', 'idle', 'awake']));
  const thread = () => ({ threadId: pick(seen.threadId) });
  const frame = () => ({ frameId: pick(seen.frameId) });
  const memory = () => ({ memoryReference: pick(seen.memoryReference) });
  const looks = [
    () => ['threads'],
    () => ['stackTrace', { ...thread(), levels: pick([1, 20]) }],
    () => ['scopes', frame()],
    () => ['variables', { variablesReference: pick(seen.variablesReference) }],
    () => ['evaluate', { ...frame(), expression: pick(EXPRESSIONS), context: pick(['watch', 'hover']) }],
    () => ['pause', thread()],
  ];
  return [
    ...looks,
    ...looks,
    ...['continue', 'next', 'stepIn', 'stepOut', 'exceptionInfo'].map((command) => () => [command, thread()]),
    () => ['evaluate', { expression: pick(COMMANDS), context: 'repl' }],
    () => [
      'setBreakpoints',
      { source: file, breakpoints: pick([[], [{ line: line() }], [{ line: line(), condition: 'ticks < 0' }]]) },
    ],
    () => ['setFunctionBreakpoints', { breakpoints: pick([[], [{ name: 'tick', hitCondition: '% 3' }]]) }],
    () => ['dataBreakpointInfo', { ...frame(), name: 'ticks' }],
    () => ['setDataBreakpoints', { breakpoints: pick([[], [{ dataId: pick(seen.dataId) }]]) }],
    () => ['setExceptionBreakpoints', { filters: pick([[], ['secondChance'], ['firstChance']]) }],
    () => ['breakpointLocations', { source: file, line: line() }],
    () => ['gotoTargets', { source: file, line: line() }],
    () => ['stepInTargets', frame()],
    () => ['readMemory', { ...memory(), count: 64 }],
    () => ['disassemble', { ...memory(), instructionOffset: -5, instructionCount: 10 }],
    () => ['completions', { ...frame(), text: 'ti', column: 3 }],
    () => ['modules', {}],
    () => ['cancel', { requestId: pick([1, 50, 200]) }],
    () => pick([['configurationDone'], ['launch', { program: 'none.exe' }], ['restart'], ['threads'], ['threads']]),
  ];
}

test.each([1, 2])(
  'random requests in any order each get one answer, and a reference keeps its meaning (seed %i)',
  async (seed) => {
    const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: REQUESTS * 40 });
    const pick = (choices) => choices[numbers.pop() % choices.length];
    const seen = { threadId: [1], frameId: [1], variablesReference: [1], memoryReference: ['0x0'], dataId: ['none'] };
    const meanings = new Map();
    const clashes = [];
    function learn(command, args, body) {
      JSON.stringify(body, (key, value) => {
        const kind =
          key === 'id'
            ? { threads: 'threadId', stackTrace: 'frameId' }[command]
            : key.replace('instructionPointer', 'memory');
        if (Object.hasOwn(seen, kind) && value) seen[kind] = [...seen[kind].slice(-6), value];
        return value;
      });
      const told = command === 'stackTrace' ? body.stackFrames.map(({ id, name }) => [`frame ${id}`, name]) : [];
      if (command === 'variables')
        told.push([`variable ${args.variablesReference}`, String(body.variables.map(({ name }) => name))]);
      for (const [reference, meaning] of told) {
        if ((meanings.get(reference) ?? meaning) !== meaning)
          clashes.push([reference, meanings.get(reference), meaning]);
        meanings.set(reference, meaning);
      }
    }

    const editor = await Editor.open('launch', { program: program('spin.exe'), stopOnEntry: true });
    const { client } = editor;
    const all = makers(pick, seen);
    const unanswered = new Set();
    // How many references a run is given depends on how long its program happens to be stopped.
    for (let count = 0; count < REQUESTS || meanings.size < FEWEST_REFERENCES; count++) {
      expect(numbers.length, 'too few references were handed out').toBeGreaterThan(10);
      const [command, args] = pick(all)();
      const answer = client.send(command, args).then(({ success, body }) => {
        unanswered.delete(answer);
        if (success) learn(command, args, body);
      });
      unanswered.add(answer);
      // A console line may run the program for ever, so no answer is waited for without a limit.
      if (pick([true, true, false])) await Promise.race([answer, new Promise((resolve) => setTimeout(resolve, 100))]);
    }
    await eventually(async () => {
      await client.send('pause', { threadId: 0 });
      return unanswered.size;
    }).toBe(0);
    await editor.request('disconnect');

    const answered = client.messages.flatMap((message) => message.request_seq ?? []);
    expect(answered.toSorted((a, b) => a - b)).toEqual(Array.from({ length: client.lastSeq }, (_, index) => index + 1));
    expect(clashes).toEqual([]);
    expect(editor.events('stopped').filter(({ reason }) => reason === 'exception' || reason === 'event')).toEqual([]);
    expect(editor.output()).not.toContain("The debugger's host");
    expect(editor.events('ringside/log').filter(({ text }) => /(Type|Range)Error/.test(text))).toEqual([]);
    expect(isAlive(editor.hostProcessId)).toBe(false);
  },
);
