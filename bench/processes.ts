/** What Linux tells of a server's processes. */

/** Linux reports processor time in hundredths of a second on every architecture. */
const TICK_MS = 10;

function procFile(pid: number, name: string): string {
  try {
    return Deno.readTextFileSync(`/proc/${pid}/${name}`);
  } catch {
    return "";
  }
}

const sum = (values: number[]): number => values.reduce((all, value) => all + value, 0);

/** A process and all that descends from it, as process IDs. */
export function processTree(pid: number): number[] {
  try {
    const children = [...Deno.readDirSync(`/proc/${pid}/task`)]
      .flatMap((task) => procFile(pid, `task/${task.name}/children`).match(/\d+/g) ?? []);
    return [pid, ...children.map(Number).flatMap(processTree)];
  } catch {
    return [];
  }
}

/** User and system time of a process tree, with that of its members that have ended. */
export function cpuMilliseconds(root: number): number {
  const ticks = (pid: number): number[] =>
    procFile(pid, "stat").replace(/^.*\) /s, "").split(" ").slice(11, 15).map(Number);
  return sum(processTree(root).flatMap(ticks)) * TICK_MS;
}

/** Proportional set size: shared pages are divided among the processes that map them. */
export function pssMebibytes(pids: number[]): number {
  const kibibytes = (pid: number): number =>
    Number(procFile(pid, "smaps_rollup").match(/^Pss:\s*(\d+)/m)?.[1] ?? NaN);
  return sum(pids.map(kibibytes)) / 1024;
}

/** The effective user ID. */
export function userOf(pid: number): number {
  return Number(procFile(pid, "status").match(/^Uid:\s*\d+\s+(\d+)/m)?.[1]);
}
