import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Format } from '../debugger/values/value.ts';
import type { VariableView } from '../host/variable-store.ts';
import { within } from '../waiting.ts';
import { formatReference } from './memory-reference.ts';
import type { Feature } from './requests.ts';
import type { Session } from './session.ts';

function handOut(session: Session, reference: number): number {
  session.lastReference = Math.max(session.lastReference, reference);
  return reference;
}

/** The fields that variables and the results of expressions have in common. */
export function presentValue(session: Session, view: VariableView): Omit<DebugProtocol.Variable, 'name' | 'value'> {
  return {
    type: view.type,
    variablesReference: handOut(session, view.reference),
    indexedVariables: view.indexedCount,
    memoryReference:
      view.memory === undefined ? undefined : formatReference({ address: view.memory, process: view.process }),
    presentationHint: view.editable ? undefined : { attributes: ['readOnly'] },
  };
}

export function formatOf(session: Session, asked: DebugProtocol.ValueFormat | undefined): Format {
  return { radix: (asked?.hex ?? session.hexadecimal) ? 16 : undefined };
}

/** Milliseconds that the engine gets for one request's values. */
const VALUE_TIME_LIMIT = 5000;

/** Interrupts the engine if it is still at the work after the time limit, as it would be in an endless visualizer. */
export async function withinValueLimit<T>(session: Session, work: Promise<T>): Promise<T> {
  const { host } = session;
  const settled = work.catch(() => {});
  while (!(await within(VALUE_TIME_LIMIT, settled))) {
    if (session.phase !== 'stopped' || !host.isBusyWith(work)) continue;
    session.print(
      'console',
      `A value took more than ${VALUE_TIME_LIMIT / 1000} s to read. Its visualizer may be endless.\n`,
    );
    host.control('interrupt');
    break;
  }
  return work;
}

/** Scopes, and the trees of values in them. */
export function variablesFeature(session: Session): Feature {
  session.beforeOpen.push(async () => {
    if (session.lastReference > 0) await session.host.call('numberValuesAfter', session.lastReference);
  });
  return {
    capabilities: { supportsSetVariable: true, supportsSetExpression: true, supportsValueFormattingOptions: true },
    handlers: {
      scopes: {
        needs: 'stopped',
        async handle({ frameId }) {
          const { locals, registers } = await session.host.call('scopes', session.frames.get(frameId));
          return {
            scopes: [
              {
                name: 'Locals',
                presentationHint: 'locals',
                variablesReference: handOut(session, locals),
                expensive: false,
              },
              {
                name: 'Registers',
                presentationHint: 'registers',
                variablesReference: handOut(session, registers),
                expensive: true,
              },
            ],
          };
        },
      },
      variables: {
        needs: 'stopped',
        async handle({ variablesReference, filter, start, count, format }) {
          const links = await session.links.open(variablesReference);
          if (links) return { variables: links };
          const views = await withinValueLimit(
            session,
            session.host.call('variables', variablesReference, { filter, start, count }, formatOf(session, format)),
          );
          return {
            variables: views.map((view) => ({
              name: view.name,
              value: view.text,
              evaluateName: view.expression,
              ...presentValue(session, view),
            })),
          };
        },
      },
      setVariable: {
        needs: 'stopped',
        async handle({ variablesReference, name, value, format }, { afterResponse }) {
          const view = await session.host.call(
            'setVariable',
            variablesReference,
            name,
            value,
            formatOf(session, format),
          );
          afterResponse(() => session.emit('targetWritten'));
          return { value: view.text, ...presentValue(session, view) };
        },
      },
      setExpression: {
        needs: 'stopped',
        async handle({ frameId, expression, value, format }, { afterResponse }) {
          const view = await session.host.call(
            'setExpression',
            session.frames.optional(frameId),
            expression,
            value,
            formatOf(session, format),
          );
          afterResponse(() => session.emit('targetWritten'));
          return { value: view.text, ...presentValue(session, view) };
        },
      },
      'ringside/setHexadecimal': {
        needs: 'nothing',
        handle({ enabled }) {
          session.hexadecimal = enabled;
          if (session.phase === 'stopped') session.invalidate('variables');
          return undefined;
        },
      },
    },
  };
}
