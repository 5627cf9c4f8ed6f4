// Finds the program. Windows would look for a bare name in the workspace's folder first, and run whatever lies there.

import { accessSync, constants, statSync } from "node:fs";
import * as path from "node:path";

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/**
 * The absolute path of a program. A bare name is looked for in the absolute folders of `searchPath` alone, and another
 * relative path in `trustedFolder`.
 */
export function locate(name: string, searchPath: string, trustedFolder?: string): string | undefined {
  const searched = searchPath.split(path.delimiter).map((folder) => folder.replace(/^"(.*)"$/, "$1"));
  const folders = path.basename(name) === name ? searched : [trustedFolder ?? ""];
  const files = path.isAbsolute(name) ? [name] : folders.map((folder) => path.join(folder, name));
  const endings = process.platform === "win32" ? [".exe", ""] : [""];
  return files
    .filter((file) => path.isAbsolute(file))
    .flatMap((file) => endings.map((ending) => file + ending))
    .find(isProgram);
}
