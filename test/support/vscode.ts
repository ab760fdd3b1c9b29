import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { expect } from 'vitest';
import { withLock } from '../../adapter/runtime/cache.ts';
import { findOnPath, runProgram } from '../../adapter/runtime/programs.ts';
import { vsixFile } from '../../tools/build/vsix.ts';
import { out } from '../../tools/paths.ts';
import { codeServerFolder } from '../../tools/setup/code-server.ts';
import { fingerprint, rebuildIfChanged } from '../../tools/steps.ts';

const SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.tips.enabled': false,
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'security.workspace.trust.startupPrompt': 'never',
  'git.enabled': false,
  'editor.minimap.enabled': false,
  'debug.openDebug': 'openOnSessionStart',
  'debug.internalConsoleOptions': 'openOnSessionStart',
  'terminal.integrated.gpuAcceleration': 'off',
  'typescript.disableAutomaticTypeAcquisition': true,
};

/** Runs in the page, in one turn: the list reuses its rows for other items, and closes when an editor takes the focus. */
function clickIfStillShown(row, text) {
  const isShown = row.checkVisibility() && row.textContent.includes(text);
  if (isShown) row.click();
  return isShown;
}

/** Real VS Code (code-server in Chromium) with the built VSIX installed. Call `close` when done. */
export class VsCode {
  constructor(
    readonly page,
    readonly close,
  ) {}

  static async open(workspace, { env = {}, settings = {}, isTrusted = true } = {}) {
    const home = mkdtempSync(path.join(os.tmpdir(), 'ringside-vscode-'));
    mkdirSync(path.join(home, 'User'));
    writeFileSync(path.join(home, 'User', 'settings.json'), JSON.stringify({ ...SETTINGS, ...settings }));
    writeFileSync(path.join(home, 'config.yaml'), 'auth: none\n');
    const extensions = path.join(out, 'vscode-extensions');
    const command = [
      path.join(codeServerFolder(), 'out', 'node', 'entry.js'),
      ...['--config', path.join(home, 'config.yaml'), '--user-data-dir', home, '--extensions-dir', extensions],
    ];
    const options = {
      env: { ...process.env, XDG_DATA_HOME: home, EXTENSIONS_GALLERY: '{}', _NT_SYMBOL_PATH: '', ...env },
    };
    const install = () => runProgram(process.execPath, [...command, '--install-extension', vsixFile], options);
    await withLock(extensions, () =>
      rebuildIfChanged('Installing the VSIX', extensions, fingerprint([], [vsixFile]), install),
    );

    const flags = [
      '--bind-addr',
      '127.0.0.1:0',
      '--disable-telemetry',
      '--disable-update-check',
      ...(isTrusted ? ['--disable-workspace-trust'] : []),
    ];
    const server = spawn(process.execPath, [...command, ...flags], {
      ...options,
      detached: true,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    let printed = '';
    server.stdout.on('data', (text) => {
      printed += text;
    });
    const browser = await chromium.launch({
      executablePath: findOnPath('chromium'),
      args: [
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-sync',
        '--disable-gpu',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ],
    });
    const close = async () => {
      await browser.close();
      const exited = once(server, 'exit');
      // The server leads a process group of its own, which holds its extension host.
      process.kill(-server.pid, 'SIGKILL');
      await exited;
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    };
    try {
      await expect.poll(() => printed, { timeout: 60_000 }).toMatch(/listening on http:/);
      const page = await browser.newPage({ viewport: { width: 1400, height: 860 } });
      page.setDefaultTimeout(60_000);
      await page.goto(`${/listening on (http:\S+)/.exec(printed)[1]}?folder=${encodeURIComponent(workspace)}`);
      await page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
      // VS Code builds parts of itself when it is idle. Until then it drops some requests, such as to show a log.
      await page.waitForFunction(() => performance.getEntriesByName('code/didCreateWorkbenchContributions/3').length);
      const code = new VsCode(page, close);
      // Until the extensions have been read, F9 does nothing and a capture opens as text.
      await code.offered('>Ringside: Show Log', 'Ringside: Show Log');
      await page.keyboard.press('Escape');
      return code;
    } catch (error) {
      await close();
      throw error;
    }
  }

  /** Chooses from the open quick pick, once an item with this text is in it. */
  async pick(text) {
    await this.page.locator('.quick-input-list .monaco-list-row', { hasText: text }).first().click();
  }

  /** Types in the quick input until the wanted row is listed, and chooses it if asked to. */
  async offered(typed, wanted, { state = '', choose = false } = {}) {
    const box = this.page.locator('.quick-input-box input');
    const row = this.page.locator(`.quick-input-list .monaco-list-row${state}`, { hasText: wanted }).first();
    // Commands and files keep arriving while the editor starts, and the list is not refreshed for them.
    await expect
      .poll(
        async () => {
          // Anything that takes the focus closes the box.
          if (!(await box.isVisible())) await this.page.keyboard.press('F1');
          const patience = { timeout: 2000 };
          return box
            .fill('', patience)
            .then(() => box.fill(typed, patience))
            .then(() => row.waitFor(patience))
            .then(() => !choose || row.evaluate(clickIfStillShown, wanted, patience))
            .catch(() => false);
        },
        { timeout: 60_000 },
      )
      .toBe(true);
  }

  async quickInput(typed, wanted) {
    await this.offered(typed, wanted, { choose: true });
  }

  command(title) {
    return this.quickInput(`>${title}`, title);
  }

  async openFile(name, line = undefined) {
    // A recent file is listed before the filter applies, in any place.
    await this.offered(line ? `${name}:${line}` : name, path.basename(name), { state: '.focused', choose: true });
    await this.page.locator('.tab.active', { hasText: path.basename(name) }).waitFor();
  }

  async addBreakpoint() {
    await this.page.keyboard.press('F9');
    await this.page.locator('.codicon-debug-breakpoint').first().waitFor();
  }

  /** Waits until an element that matches the selector shows the text. */
  async sees(selector, text) {
    await this.page.locator(selector, { hasText: text }).first().waitFor();
  }

  /** Waits until the focused frame is this function, on this line. */
  async stoppedIn(name, line) {
    await this.sees('.debug-call-stack .monaco-list-row', new RegExp(`${name}.*\\D${line}:1`));
    await this.sees('.statusbar-item', `Ln ${line},`);
  }

  async typeInConsole(text) {
    await this.page.locator('.repl-input-wrapper').click();
    await this.page.keyboard.insertText(text);
    await this.page.keyboard.press('Enter');
  }

  /** Saved in out/screenshots, for a person to look at. */
  screenshot(name) {
    return this.page.screenshot({ path: path.join(out, 'screenshots', `${name}.png`) });
  }
}
