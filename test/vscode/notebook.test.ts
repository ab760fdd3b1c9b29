import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readNotebook, writeNotebook } from '../../extension/scripting/notebook-format.ts';
import { example, folderWith } from '../scripting/support.ts';
import { eventually, program } from '../support/programs.ts';
import { openForTest } from './support.ts';

const cell = (language, source) => ({ language, source, outputs: [] });
const NOTEBOOK = [
  cell('markdown', '# Where do the orders go?'),
  cell('ringside-commands', 'bp ledger!receipt\ng\nk 2'),
  cell('typescript', "variable('newest')"),
  cell(
    'python',
    'ringside.table({"id": o.id, "customer": loadCStr(o.customer)} for o in typedVarList(getOffset("orders"), "Order", "link"))',
  ),
  cell('typescript', "print('begun'); for (;;);"),
  cell('typescript', "'never run'"),
];

test('a notebook runs against the session and saves its record, and scripts run from the editor and their view', {
  timeout: 300_000,
}, async () => {
  const configuration = {
    type: 'ringside',
    request: 'launch',
    name: 'Ledger',
    program: program('ledger.exe'),
    stopOnEntry: true,
  };
  const workspace = folderWith({
    '.vscode/launch.json': JSON.stringify({ configurations: [configuration] }),
    'orders.ringside-notebook': writeNotebook(NOTEBOOK),
    'tools/log-calls.ts': readFileSync(example('log-calls.ts')),
    'count.py': 'import pykd\nif True:\n    print("posted", int(pykd.typedVar("posted")))\n',
    'unrelated.py': 'import os',
  });
  const code = await openForTest(workspace, { settings: { 'workbench.colorTheme': 'Default Light Modern' } });
  const { page } = code;
  await page.setViewportSize({ width: 1400, height: 1400 });
  await code.openFile('orders.ringside-notebook');
  await code.command('Debug: Start Debugging');
  await code.sees('.debug-call-stack .monaco-list-row', 'ledger!main');
  await page.locator('.debug-top-stack-frame-line').waitFor();
  await code.command('View: Toggle Panel Visibility');
  await code.openFile('orders.ringside-notebook');
  await code.command('Notebook: Run All');
  await code.sees('.debug-call-stack .monaco-list-row', 'ledger!receipt');

  await code.openFile('orders.ringside-notebook');
  const outputs = page.frameLocator('iframe.webview').frameLocator('#active-frame');
  await outputs.locator('td', { hasText: 'Brian' }).waitFor();
  await outputs
    .locator('summary', { hasText: /^next:/ })
    .first()
    .click();
  await outputs.getByText('amount: 10000000000').first().waitFor();
  await outputs.getByText('begun').waitFor();
  await page.locator('.notebook-toolbar-left').getByText('Interrupt').click();
  await outputs.getByText('Interrupted.').waitFor();
  await page.locator('.pane-header', { hasText: 'Scripts' }).click();
  const rows = page
    .locator('.pane', { has: page.locator('.pane-header', { hasText: 'Scripts' }) })
    .locator('.monaco-list-row');
  await eventually(() => rows.allTextContents()).toEqual([
    'count.py',
    'orders.ringside-notebook',
    'log-calls.tstools',
    '!logcalls',
  ]);
  await code.screenshot('notebook');

  await code.command('File: Save');
  const saved = () => readNotebook(readFileSync(path.join(workspace, 'orders.ringside-notebook')));
  await eventually(() => saved().map((each) => each.outputs.map(({ kind }) => kind).join())).toEqual([
    '',
    'text',
    'tree',
    'table',
    'text,error',
    '',
  ]);
  expect(saved()[1].outputs[0].text).toMatch(/ledger!receipt.*ledger!main/s);
  expect(saved()[3].outputs[0].text).toContain('| 3  | Grace    |');

  await rows.filter({ hasText: '!logcalls' }).hover();
  await rows.filter({ hasText: '!logcalls' }).getByRole('button', { name: 'Run Script' }).click();
  await page.locator('.quick-input-box input').fill('!logcalls ledger!receipt');
  await page.keyboard.press('Enter');
  await code.sees('.repl .monaco-list-row', 'Logging ledger!receipt');

  await code.openFile('count.py', 3);
  await code.command('Ringside: Run Selection');
  await code.sees('.repl .monaco-list-row', 'posted 3');

  writeFileSync(path.join(workspace, 'unrelated.py'), 'import pykd');
  await eventually(() => rows.allTextContents()).toContain('unrelated.py');

  await code.command('Ringside: Add Script Typings');
  await code.openFile('log-calls.ts', 4);
  await page.keyboard.type('currentFrame().returnA');
  await eventually(async () => {
    // A list that was opened before the language's server was ready stays empty.
    await page.keyboard.press('Escape');
    await page.keyboard.press('Control+Space');
    const offered = page.locator('.suggest-widget .monaco-list-row', { hasText: 'returnAddress' });
    return offered.waitFor({ timeout: 3000 }).then(
      () => true,
      () => false,
    );
  }).toBe(true);
  await code.screenshot('scripts');
});
