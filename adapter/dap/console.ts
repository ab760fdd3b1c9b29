import type { DebugProtocol } from '@vscode/debugprotocol';
import type { OutputChannel } from '../debugger/events.ts';
import type { VariableView } from '../host/variable-store.ts';
import { hideSecrets } from '../secrets.ts';
import type { Feature } from './requests.ts';
import type { Session } from './session.ts';
import { formatOf, presentValue, withinValueLimit } from './variables.ts';

const CATEGORIES = {
  console: 'console',
  error: 'stderr',
  debuggee: 'stdout',
  stdout: 'stdout',
  stderr: 'stderr',
} as const;
const PROGRESS_DELAY = 300;

/** The debug console, with hovers and watches, which share its request. */
export function consoleFeature(session: Session): Feature {
  function print(channel: OutputChannel, text: string): void {
    if (channel === 'log') session.log(text);
    // The engine repeats a connection string in some of its messages.
    else
      session.print(
        CATEGORIES[channel],
        session.hasSecrets && (channel === 'console' || channel === 'error') ? hideSecrets(text) : text,
      );
  }
  session.on('host', (host) => host.on('output', print));

  function evaluate(
    { expression, frameId, context, format }: DebugProtocol.EvaluateArguments,
    request: number,
  ): Promise<VariableView | null> {
    const { host, frames, progress } = session;
    const text = String(expression ?? '');
    if (context !== 'repl') {
      const use = context === 'hover' ? 'hover' : context === 'clipboard' || context === 'variables' ? 'copy' : 'watch';
      return withinValueLimit(
        session,
        host.call('evaluate', frames.optional(frameId), text, formatOf(session, format), use),
      );
    }
    // A frame from before the console's last move must not undo that move.
    const line = host.call('console', frames.find(frameId), text, formatOf(session, format));
    const cancel = (): void => host.control('interrupt');
    return progress.during(
      text.trim().split('\n')[0]?.slice(0, 60) ?? '',
      { cancel, request, delay: PROGRESS_DELAY },
      line,
    );
  }

  return {
    capabilities: {
      supportsEvaluateForHovers: true,
      supportsClipboardContext: true,
      supportsCompletionsRequest: true,
      completionTriggerCharacters: ['.', '>', '!'],
    },
    handlers: {
      evaluate: {
        needs: 'stopped',
        async handle(args, { seq }) {
          const view = await evaluate(args, seq);
          return view ? { result: view.text, ...presentValue(session, view) } : session.links.result();
        },
      },
      completions: {
        needs: 'nothing',
        async handle({ text, line, column, frameId }) {
          if (session.phase !== 'stopped') return { targets: [] };
          const { sources, frames, host } = session;
          const above = text.split('\n').slice(0, line === undefined ? 0 : sources.fromClientLine(line) - 1);
          const lineStart = above.reduce((sum, each) => sum + each.length + 1, 0);
          const cursor = lineStart + column - sources.firstColumn;
          const { start, labels, kinds } = await host.call('complete', frames.find(frameId), text, cursor);
          // VS Code misplaces `start`, but both it and the protocol's default replace `length` characters before the cursor.
          const range = session.client.clientID === 'vscode' ? {} : { start: start - lineStart + sources.firstColumn };
          return {
            targets: labels.map((label, index) => ({ label, type: kinds?.[index], length: cursor - start, ...range })),
          };
        },
      },
    },
  };
}
