// Starts `cifmodal lsp`, and shows its live result in the status bar.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

/** The notification `cifmodal/live`. */
interface Status {
  uri: string;
  summary: string;
}

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const bar = vscode.window.createStatusBarItem(vscode.StatusBarAlignment.Left);
  const files = vscode.workspace.createFileSystemWatcher("**/*.cif");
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
    const command = settings.get("path", "cifmodal");
    client = new LanguageClient(
      "cifmodal",
      "CIF",
      { command, args: ["lsp"] },
      {
        documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "cif" })),
        initializationOptions: settings,
        synchronize: { configurationSection: "cifmodal", fileEvents: files },
      },
    );
    client.onNotification("cifmodal/live", ({ uri, summary }: Status) => {
      summaries.set(vscode.Uri.parse(uri).toString(), summary);
      show();
    });
    try {
      await client.start();
    } catch {
      const help = "Put cifmodal 0.2 or later on the PATH, or name it in the setting cifmodal.path.";
      void vscode.window.showErrorMessage(`Cannot start "${command} lsp". ${help}`);
    }
  };

  context.subscriptions.push(
    bar,
    files,
    vscode.window.onDidChangeActiveTextEditor(show),
    vscode.commands.registerCommand("cifmodal.restart", restart),
    vscode.workspace.onDidChangeWorkspaceFolders(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("cifmodal.path") && restart()),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.stop();
  }
}
