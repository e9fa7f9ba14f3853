/** Getting a server to run: by the setting, from PATH, or by offering to install the extension's own. */

import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

import { describeError, withoutLinks } from "../messages";
import { firstUsablePython, OLDEST_PYTHON, PrivateEnvironment } from "./environment";
import { fromSetting, type Host, onPath, pythonCandidates } from "./lookup";

type ProgramSetting = "serverPath" | "pythonPath";

/** A second install would empty the folder under the first. */
let installing = false;

/** The server's executable. If there is none, the user has been told what to do. */
export async function obtainServer(
  context: vscode.ExtensionContext,
  log: vscode.LogOutputChannel,
): Promise<string | undefined> {
  const host = thisHost();
  const setting = programSetting("serverPath");
  if (setting) {
    const chosen = fromSetting(host, setting);
    if (!chosen) {
      void pointToSetting("serverPath", `The setting impasse.serverPath names ${setting}, which is not a program.`);
    }
    return chosen;
  }
  return onPath(host, "impasse")[0] ?? (await privateServer(context, host, log));
}

function thisHost(): Host {
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return {
    windows: process.platform === "win32",
    home: os.homedir(),
    searchPath: process.env.PATH ?? "",
    trustedFolders: folders.map((folder) => folder.uri.fsPath),
    isExecutable,
  };
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    // Not `stat`, which fails on the aliases through which Windows offers its Store's Python.
    return !fs.lstatSync(file).isDirectory();
  } catch {
    return false;
  }
}

/** The manifest restricts these settings, so VS Code leaves out what a workspace that is not trusted says. */
function programSetting(name: ProgramSetting): string {
  return vscode.workspace.getConfiguration("impasse").get(name, "").trim();
}

async function pointToSetting(name: ProgramSetting, problem: string): Promise<void> {
  if (await vscode.window.showErrorMessage(withoutLinks(problem), "Open Setting")) {
    await openSetting(name);
  }
}

async function openSetting(name: ProgramSetting): Promise<void> {
  await vscode.commands.executeCommand("workbench.action.openSettings", `impasse.${name}`);
}

async function privateServer(
  context: vscode.ExtensionContext,
  host: Host,
  log: vscode.LogOutputChannel,
): Promise<string | undefined> {
  const environment = new PrivateEnvironment(
    path.join(context.globalStorageUri.fsPath, "server"),
    context.asAbsolutePath(path.join("dist", "wheel")),
  );
  if (await environment.isCurrent()) {
    return environment.server;
  }
  const python = await firstUsablePython(pythonCandidates(host, programSetting("pythonPath")));
  if (python) {
    void offerInstall(environment, python, log);
  } else {
    void pointToSetting(
      "pythonPath",
      `Impasse needs Python ${OLDEST_PYTHON.join(".")} or later, and found none. Install it from python.org and ` +
        "restart VS Code, or give its path in the setting impasse.pythonPath.",
    );
  }
  return undefined;
}

/** A notification can stay unanswered for ever, so nothing waits for this: it restarts the server when done. */
async function offerInstall(environment: PrivateEnvironment, python: string, log: vscode.LogOutputChannel) {
  const choice = await vscode.window.showInformationMessage(
    "Impasse needs its language server. Install it in a private Python environment? " +
      "Z3 and a few other packages will be downloaded with pip.",
    "Install",
    "Use My Own",
  );
  if (choice === "Use My Own") {
    await openSetting("serverPath");
  } else if (choice === "Install" && !installing && (await install(environment, python, log))) {
    await vscode.commands.executeCommand("impasse.restart");
  }
}

async function install(environment: PrivateEnvironment, python: string, log: vscode.LogOutputChannel) {
  const abort = new AbortController();
  installing = true;
  try {
    await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Notification, title: "Installing the Impasse server", cancellable: true },
      (_progress, token) => {
        token.onCancellationRequested(() => abort.abort());
        return environment.install(python, abort.signal);
      },
    );
    return true;
  } catch (error) {
    if (!abort.signal.aborted) {
      log.error(describeError(error));
      log.show(true);
      void vscode.window.showErrorMessage(
        "The Impasse server could not be installed; the output says why. It needs Python's venv module " +
          "(python3-venv on Debian and Ubuntu) and access to a package index. Run “Impasse: Restart Server” to retry.",
      );
    }
    return false;
  } finally {
    installing = false;
  }
}
