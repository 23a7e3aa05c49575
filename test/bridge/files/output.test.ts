import { spawn } from "node:child_process";
import { once } from "node:events";
import { lstatSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test, vi } from "vitest";
import { checkOutputs, writeOutput } from "../../../bridge/files/output.ts";
import { CLI } from "../../support/cli.ts";
import { scratchFile } from "../../support/scratch-file.ts";

const ENDLESS = [CLI, "simulate", "default", "--engine", "rigid", "--until", "10000h"];

test("a failed result leaves the old file as it was, and nothing beside it", async () => {
  const path = scratchFile("out.csv", "old");
  const failing = writeOutput(path, async (output) => {
    await output.write("x".repeat(1e6));
    throw new Error("no luck");
  });
  await expect(failing).rejects.toThrow("no luck");
  expect(readFileSync(path, "utf8")).toBe("old");
  expect(readdirSync(dirname(path))).toEqual(["out.csv"]);
});

test("a link is written through, and cannot hide that an output is an input", async () => {
  const path = scratchFile("out.csv", "old");
  const link = join(dirname(path), "link.csv");
  symlinkSync(path, link);
  await expect(writeOutput(link, "new", [path])).rejects.toThrow("it is also an input");
  await writeOutput(link, "new");
  expect([readFileSync(path, "utf8"), lstatSync(link).isSymbolicLink()]).toEqual(["new", true]);
});

test("outputs that cannot be written are refused before any work", () => {
  const folder = dirname(scratchFile("file", ""));
  expect(() => checkOutputs([folder], [])).toThrow("it is a folder");
  expect(() => checkOutputs([join(folder, "no/out.csv")], [])).toThrow("there is no such file or folder");
  expect(() => checkOutputs([join(folder, "a"), `${folder}/./a`], [])).toThrow("it is also another output");
});

test("when the reader of a pipe leaves, the command ends quietly", async (context) => {
  const child = spawn(process.execPath, ENDLESS);
  context.onTestFinished(() => void child.kill());
  child.stdout.once("data", () => child.stdout.destroy());
  const [errors, [code]] = await Promise.all([text(child.stderr), once(child, "exit")]);
  expect({ errors, code }).toEqual({ errors: "", code: 0 });
});

test("a plot is finished though the reader of the rows has left", async () => {
  const plot = scratchFile("plot.svg", "old");
  const child = spawn(process.execPath, [...ENDLESS, "--until", "20", "--plot", plot]);
  child.stdout.destroy();
  expect(await once(child, "exit")).toEqual([0, null]);
  expect(readFileSync(plot, "utf8")).toContain(">20 s<");
});

test("Ctrl-C leaves the old file as it was, and nothing beside it", async (context) => {
  const path = scratchFile("out.csv", "old");
  const child = spawn(process.execPath, [...ENDLESS, "-o", path]);
  context.onTestFinished(() => void child.kill());
  await vi.waitUntil(() => readdirSync(dirname(path)).length > 1, { timeout: 100_000 });
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
  expect(readFileSync(path, "utf8")).toBe("old");
  expect(readdirSync(dirname(path))).toEqual(["out.csv"]);
});
