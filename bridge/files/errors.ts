import { InputError } from "../../twin/errors.ts";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of its path is not a folder",
  EEXIST: "a file of that name is in the way",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
};

/** The system's refusal to read or write a file, in plain words. Other errors pass unchanged. */
export function fileError(error: unknown, action: "read" | "write", path: string): unknown {
  if (!(error instanceof Error && "syscall" in error && "code" in error)) return error;
  return new InputError(`Cannot ${action} ${path}: ${CAUSES[String(error.code)] ?? error.message}.`, { cause: error });
}

/** Puts a file's name before a complaint about its content. Other errors pass unchanged. */
export function inFile(error: unknown, path: string): unknown {
  return error instanceof InputError ? new InputError(`${path}: ${error.message}`, { cause: error }) : error;
}

/** Runs `work`, whose complaints are about the file at `path`. */
export function naming<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw inFile(error, path);
  }
}
