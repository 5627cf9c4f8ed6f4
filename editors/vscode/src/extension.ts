// Starts `cifmodal lsp`, and shows its live result in the status bar.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { locate } from "./locate";

/** The notification `cifmodal/live`. */
interface Status {
  uri: string;
  summary: string;
}

const HELP = "Put cifmodal on the PATH, or give its absolute path in the setting cifmodal.path.";

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const bar = vscode.window.createStatusBarItem(vscode.StatusBarAlignment.Left);
  const summaries = new Map<string, string>();

  const show = (): void => {
    const summary = summaries.get(vscode.window.activeTextEditor?.document.uri.toString() ?? "");
    bar.text = summary ?? "";
    bar[summary ? "show" : "hide"]();
  };

  const restart = async (): Promise<void> => {
    await deactivate();
    summaries.clear();
    const settings = vscode.workspace.getConfiguration("cifmodal");
    const name = settings.get("path", "cifmodal");
    const folder = vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath : undefined;
    const command = locate(name, process.env.PATH ?? "", folder);
    if (command === undefined) {
      void vscode.window.showErrorMessage(`Cannot find the program "${name}". ${HELP}`);
      return;
    }
    client = new LanguageClient(
      "cifmodal",
      "CIF",
      { command, args: ["lsp"] },
      {
        documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "cif" })),
        initializationOptions: settings,
        synchronize: { configurationSection: "cifmodal" },
      },
    );
    client.onNotification("cifmodal/live", ({ uri, summary }: Status) => {
      summaries.set(vscode.Uri.parse(uri).toString(), summary);
      show();
    });
    try {
      await client.start();
    } catch {
      void vscode.window.showErrorMessage(`Cannot start "${command} lsp". ${HELP}`);
    }
  };

  context.subscriptions.push(
    bar,
    vscode.window.onDidChangeActiveTextEditor(show),
    vscode.commands.registerCommand("cifmodal.restart", restart),
    vscode.workspace.onDidChangeWorkspaceFolders(restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("cifmodal.path") && restart()),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.stop();
  }
}
