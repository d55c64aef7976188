/** Finishes the moves and exchanges that a session left half done when it died. */
import { ASIDE_PREFIX, attempt, type Folder, SELF } from "../host/mod.ts";
import { type DiskName, MalformedError } from "../wire/mod.ts";
import { child, enter, rootDirectory } from "./children.ts";
import { finishExchange } from "./exchange.ts";
import { identityOf } from "./identify.ts";
import { type Address, claimIntent, decodeIntent, type Intent, intentNames } from "./intent.ts";
import type { Item, OpenDirectory } from "./item.ts";
import type { Volume } from "./volume.ts";

const LARGEST_NOTE = 4 * 1024 * 1024;

function itemAt(volume: Volume, { path, name }: Address): Item | null {
  let directory = rootDirectory(volume);
  for (const step of path === SELF ? [] : path.split("/")) {
    const item = child(directory, step);
    if (!item?.isDirectory) return null;
    directory = enter(item);
  }
  return child(directory, name);
}

/** False when the change had not begun, or the files have gone other ways since. */
function takeSteps(volume: Volume, { steps }: Intent): boolean {
  const folders = new Map<DiskName, Folder | null>([[SELF, volume.root]]);
  const open = (path: DiskName): Folder | null => {
    if (!folders.has(path)) folders.set(path, volume.hold(volume.root.openFolder(path)));
    return folders.get(path)!;
  };
  const inoAt = ({ path, name }: Address): number | undefined => open(path)?.stat(name)?.ino;
  if (steps.length === 0 || inoAt(steps[0].from) === steps[0].ino) return false;
  // Where two names cannot be swapped in one call, one file waits under a third.
  const asides = [...new Set(steps.map(({ from }) => from.path))].flatMap((path) =>
    (attempt(() => open(path)?.list()) ?? []).filter(({ name }) => name.startsWith(ASIDE_PREFIX))
      .map(({ name }) => ({ path, name }))
  );
  const found = steps.map(({ ino, from, to }) =>
    [to, from, ...asides].find((a) => inoAt(a) === ino)
  );
  if (found.includes(undefined)) return false;
  // A file whose place is taken by one of the others comes after it, or trades places with it.
  for (const mayTrade of [false, false, true]) {
    for (const { ino, from, to } of steps) {
      const at = [to, from, ...asides].find((address) => inoAt(address) === ino);
      const holder = inoAt(to), target = open(to.path);
      if (!at || at === to || !target) continue;
      if (holder === undefined) open(at.path)!.rename(at.name, target, to.name, "keep");
      else if (mayTrade && steps.some((step) => step.ino === holder)) {
        open(at.path)!.rename(at.name, target, to.name, "exchange");
      }
    }
  }
  return true;
}

function carryOut(volume: Volume, intent: Intent): void {
  if (!takeSteps(volume, intent)) return;
  for (const finish of intent.finishes) {
    const item = itemAt(volume, finish);
    if (item?.stat.kind !== "file") continue;
    volume.catalog.replaced(finish.id, identityOf(item));
    volume.ids.clear();
  }
  for (const finish of intent.finishes) {
    const item = itemAt(volume, finish);
    if (item?.stat.kind === "file") finishExchange(item, finish);
  }
  const { path, name } = intent.steps[0].to;
  volume.log.write("note", "an interrupted change was finished", { folder: path, name });
}

function recover({ volume, folder }: OpenDirectory, name: DiskName): void {
  const file = folder.openFile(name, { write: true });
  try {
    // Only this user's own word counts: anyone may have put a file of that name here.
    const { uid, mode, size, links } = file.stat();
    const foreign = volume.actsAsUser && (uid !== volume.account.uid || mode & 0o022);
    if (foreign || size > LARGEST_NOTE || links !== 1 || !claimIntent(file)) return;
    const bytes = new Uint8Array(size);
    try {
      const intent = decodeIntent(bytes.subarray(0, file.read(bytes, 0)));
      if (!intent) return;
      carryOut(volume, intent);
    } catch (error) {
      // A note that is not whole was being written, so its change had not begun.
      if (!(error instanceof MalformedError)) throw error;
    }
    folder.remove(name, "file");
  } finally {
    file.close();
  }
}

/** Carries out this user's notes in a folder, and says whether it had any. One that fails stays. */
export function finishInterrupted(directory: OpenDirectory): boolean {
  const { volume, folder } = directory;
  const notes = volume.readOnly
    ? []
    : intentNames(volume).filter((name) => attempt(() => folder.stat(name))?.kind === "file");
  for (const name of notes) {
    try {
      recover(directory, name);
    } catch (error) {
      const fields = { path: directory.absolute(name), cause: (error as Error).message };
      volume.log.write("warn", "an interrupted change could not be finished", fields);
    }
  }
  return notes.length > 0;
}
