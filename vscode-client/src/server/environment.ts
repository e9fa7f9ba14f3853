/** The virtual environment into which the extension installs the wheel that it carries. */

import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs/promises";
import * as path from "node:path";
import { promisify } from "node:util";

export const OLDEST_PYTHON = [3, 11];

/** Runs Python in isolated mode, in which it imports nothing from the current folder. */
async function runPython(python: string, args: string[], signal: AbortSignal): Promise<void> {
  await promisify(execFile)(python, ["-I", ...args], { signal, windowsHide: true });
}

export async function firstUsablePython(candidates: string[]): Promise<string | undefined> {
  const probe = `import sys; sys.exit(sys.version_info < (${OLDEST_PYTHON.join(", ")}))`;
  for (const python of candidates) {
    try {
      await runPython(python, ["-c", probe], AbortSignal.timeout(20_000));
      return python;
    } catch {
      // Too old, or a placeholder such as the one that opens the Microsoft Store.
    }
  }
  return undefined;
}

export class PrivateEnvironment {
  /** Holds the digest of the installed wheel. It is written last, so a broken-off install does not count. */
  private readonly receipt: string;

  constructor(
    private readonly folder: string,
    private readonly wheelFolder: string,
  ) {
    this.receipt = path.join(folder, "installed-wheel.sha256");
  }

  get server(): string {
    return this.program("impasse");
  }

  /** Whether it holds this very version of the server, and the Python that it was made from still exists. */
  async isCurrent(): Promise<boolean> {
    try {
      await fs.access(this.program("python"));
      return (await fs.readFile(this.receipt, "utf8")) === (await this.digest());
    } catch {
      return false;
    }
  }

  async install(python: string, signal: AbortSignal): Promise<void> {
    const wheel = await this.wheel();
    await runPython(python, ["-m", "venv", "--clear", this.folder], signal);
    await runPython(this.program("python"), ["-m", "pip", "install", "--quiet", "--no-input", wheel], signal);
    await fs.writeFile(this.receipt, await this.digest());
  }

  private program(name: string): string {
    return process.platform === "win32"
      ? path.join(this.folder, "Scripts", `${name}.exe`)
      : path.join(this.folder, "bin", name);
  }

  private async wheel(): Promise<string> {
    const files = await fs.readdir(this.wheelFolder).catch(() => []);
    const name = files.find((file) => file.endsWith(".whl"));
    if (!name) {
      throw new Error("this build of the extension carries no server: build it with `make vsix`");
    }
    return path.join(this.wheelFolder, name);
  }

  private async digest(): Promise<string> {
    const bytes = await fs.readFile(await this.wheel());
    return createHash("sha256").update(bytes).digest("hex");
  }
}
