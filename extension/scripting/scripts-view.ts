import path from 'node:path';
import * as vscode from 'vscode';
import { decodeText } from '../../decoder/text-encoding.ts';
import { NOTEBOOK_TYPE } from './notebook-serializer.ts';

export interface ScriptNode {
  uri: vscode.Uri;
  commands: string[];
  /** Set on a row that stands for one of the script's commands. */
  command?: string;
}

const PATTERN = `**/*.{ts,js,mts,mjs,cts,cjs,py,${NOTEBOOK_TYPE}}`;
const SKIPPED = '**/{node_modules,.git,.venv,site-packages}/**';
const MOST_FILES = 5000;
const LARGEST_SCRIPT = 1 << 20;
const REFRESH_DELAY = 300;

const IMPORTS_API = /(from\s*|require\(\s*)['"]ringside['"]|^[ \t]*(from\s+|import\s+(\w+\s*,\s*)*)(pykd|ringside)\b/m;
const DEFINES_COMMAND =
  /\bdefineCommand\(\s*['"`]!?(\w+)|^[ \t]*@(?:ringside\.)?command(?:\(\s*['"]!?(\w+)|\s+def\s+(\w+))/gm;

const isNotebook = ({ path: file }: vscode.Uri): boolean => file.endsWith(`.${NOTEBOOK_TYPE}`);

/** The workspace's notebooks, and its files that import `ringside` or `pykd`. They are read, never run, to list them. */
export class ScriptsView implements vscode.TreeDataProvider<ScriptNode>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly disposables = [this.changed, vscode.window.registerTreeDataProvider('ringside.scripts', this)];
  /** By file, with undefined for one that is not a script. */
  private readonly known = new Map<string, Promise<ScriptNode | undefined>>();
  private shown: ScriptNode[] = [];
  private watcher: vscode.FileSystemWatcher | undefined;
  private timer: NodeJS.Timeout | undefined;

  async getChildren(parent?: ScriptNode): Promise<ScriptNode[]> {
    if (parent) return parent.commands.map((command) => ({ uri: parent.uri, commands: [], command }));
    this.watcher ??= this.watch();
    this.shown = await this.list();
    return this.shown;
  }

  getTreeItem({ uri, commands, command }: ScriptNode): vscode.TreeItem {
    const open = { command: 'vscode.open', title: 'Open', arguments: [uri] };
    if (command) {
      return {
        label: `!${command}`,
        iconPath: new vscode.ThemeIcon('terminal'),
        contextValue: 'command',
        command: open,
      };
    }
    const folder = path.posix.dirname(vscode.workspace.asRelativePath(uri));
    return {
      resourceUri: uri,
      description: folder === '.' ? undefined : folder,
      iconPath: isNotebook(uri) ? new vscode.ThemeIcon('notebook') : vscode.ThemeIcon.File,
      contextValue: isNotebook(uri) ? 'notebook' : 'script',
      collapsibleState: vscode.TreeItemCollapsibleState[commands.length > 0 ? 'Expanded' : 'None'],
      command: open,
    };
  }

  dispose(): void {
    clearTimeout(this.timer);
    for (const disposable of [...this.disposables, this.watcher]) disposable?.dispose();
  }

  private async list(): Promise<ScriptNode[]> {
    const files = await vscode.workspace.findFiles(PATTERN, SKIPPED, MOST_FILES);
    const nodes = await Promise.all(
      files.map((uri) => {
        const node = this.known.get(uri.path) ?? examine(uri).catch(() => undefined);
        this.known.set(uri.path, node);
        return node;
      }),
    );
    return nodes.flatMap((node) => node ?? []).sort((a, b) => a.uri.path.localeCompare(b.uri.path));
  }

  /** A click on a row is lost while the view is redrawn, so a save that changes no row does not redraw it. */
  private async redrawIfChanged(): Promise<void> {
    const rows = (nodes: ScriptNode[]): string =>
      JSON.stringify(nodes.map(({ uri, commands }) => [uri.path, commands]));
    if (rows(await this.list()) !== rows(this.shown)) this.changed.fire();
  }

  private watch(): vscode.FileSystemWatcher {
    const watcher = vscode.workspace.createFileSystemWatcher(PATTERN);
    const refresh = (uri: vscode.Uri): void => {
      this.known.delete(uri.path);
      clearTimeout(this.timer);
      this.timer = setTimeout(() => void this.redrawIfChanged(), REFRESH_DELAY);
    };
    for (const listen of [watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete]) listen(refresh);
    return watcher;
  }
}

async function examine(uri: vscode.Uri): Promise<ScriptNode | undefined> {
  if (isNotebook(uri)) return { uri, commands: [] };
  if ((await vscode.workspace.fs.stat(uri)).size > LARGEST_SCRIPT) return undefined;
  const { text } = decodeText(Buffer.from(await vscode.workspace.fs.readFile(uri)));
  if (!IMPORTS_API.test(text)) return undefined;
  return { uri, commands: [...text.matchAll(DEFINES_COMMAND)].map((names) => names.slice(1).join('')) };
}
