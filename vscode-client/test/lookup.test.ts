import assert from "node:assert/strict";
import { test } from "node:test";

import { fromSetting, type Host, onPath, pythonCandidates } from "../src/server/lookup";

function host(programs: string[], rest: Partial<Host> = {}): Host {
  const isExecutable = (file: string) => programs.includes(file);
  return { windows: false, home: "/home/u", searchPath: "/a:/b", trustedFolders: [], isExecutable, ...rest };
}

test("PATH is searched in order", () => {
  assert.deepEqual(onPath(host(["/b/impasse", "/a/impasse"]), "impasse"), ["/a/impasse", "/b/impasse"]);
  assert.deepEqual(onPath(host([]), "impasse"), []);
});

test("relative and empty entries of PATH are skipped", () => {
  assert.deepEqual(onPath(host(["impasse", "bin/impasse"], { searchPath: ":.:bin" }), "impasse"), []);
});

test("Windows has its own separators, quotes and suffix", () => {
  const program = "C:\\Program Files\\Python\\impasse.exe";
  const windows = host([program], { windows: true, searchPath: 'D:\\x;"C:\\Program Files\\Python"' });
  assert.deepEqual(onPath(windows, "impasse"), [program]);
  assert.equal(fromSetting(windows, "C:/Program Files/Python/impasse"), program);
  assert.equal(fromSetting(windows, program), program);
});

test("a setting names a command, an absolute path or a path in the home folder", () => {
  const machine = host(["/b/other", "/opt/impasse", "/home/u/bin/impasse"]);
  assert.equal(fromSetting(machine, "other"), "/b/other");
  assert.equal(fromSetting(machine, "/opt/impasse"), "/opt/impasse");
  assert.equal(fromSetting(machine, "~/bin/impasse"), "/home/u/bin/impasse");
  assert.equal(fromSetting(machine, "/opt/absent"), undefined);
});

test("a setting leads into the workspace only if that is trusted", () => {
  const programs = ["/second/.venv/bin/impasse"];
  for (const setting of [".venv/bin/impasse", "${workspaceFolder}/.venv/bin/impasse"]) {
    assert.equal(fromSetting(host(programs, { trustedFolders: ["/first", "/second"] }), setting), programs[0]);
    assert.equal(fromSetting(host(programs), setting), undefined);
  }
});

test("a chosen Python is the only candidate", () => {
  const machine = host(["/a/python3.12", "/b/python3", "/opt/python"]);
  assert.deepEqual(pythonCandidates(machine, ""), ["/b/python3", "/a/python3.12"]);
  assert.deepEqual(pythonCandidates(machine, "/opt/python"), ["/opt/python"]);
  assert.deepEqual(pythonCandidates(machine, "/opt/absent"), []);
});
