/** Finding programs. Nothing here lets the files of a workspace that is not trusted be run. */

import * as path from "node:path";

export interface Host {
  windows: boolean;
  home: string;
  /** The value of PATH. */
  searchPath: string;
  /** The workspace's folders if it is trusted, and otherwise none. */
  trustedFolders: string[];
  isExecutable(file: string): boolean;
}

const WORKSPACE_FOLDER = /^\$\{workspaceFolder\}/;
const HOME = /^(~|\$\{userHome\})(?=[/\\])/;

function paths(host: Host): path.PlatformPath {
  return host.windows ? path.win32 : path.posix;
}

function executable(host: Host, files: string[]): string[] {
  const named = files.map((file) => (host.windows && !/\.exe$/i.test(file) ? `${file}.exe` : file));
  return named.filter((file) => host.isExecutable(file));
}

/** Every program of that name on PATH, in order. Relative entries could lead into the workspace, and are skipped. */
export function onPath(host: Host, name: string): string[] {
  const system = paths(host);
  const folders = host.searchPath.split(system.delimiter).map((folder) => folder.replace(/^"(.*)"$/, "$1"));
  const files = folders.filter((folder) => system.isAbsolute(folder)).map((folder) => system.join(folder, name));
  return executable(host, files);
}

/** The program that a setting names: a command on PATH, an absolute path, or a path in a trusted workspace. */
export function fromSetting(host: Host, setting: string): string | undefined {
  const system = paths(host);
  const file = setting.replace(HOME, () => host.home).replace(WORKSPACE_FOLDER, ".");
  if (system.isAbsolute(file)) {
    return executable(host, [system.normalize(file)])[0];
  }
  if (system.basename(file) === file) {
    return onPath(host, file)[0];
  }
  const inWorkspace = host.trustedFolders.map((folder) => system.join(folder, file));
  return executable(host, inWorkspace)[0];
}

/** The interpreters worth asking for their version, the likeliest first. */
export function pythonCandidates(host: Host, setting: string): string[] {
  if (setting) {
    const chosen = fromSetting(host, setting);
    return chosen ? [chosen] : [];
  }
  const names = host.windows
    ? ["py", "python", "python3"]
    : ["python3", "python", "python3.14", "python3.13", "python3.12", "python3.11"];
  return names.flatMap((name) => onPath(host, name));
}
