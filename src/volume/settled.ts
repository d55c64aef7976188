/**
 * Whether a file time lies far enough back that a further change would show as a later one. File
 * times come from a clock that may stand still for some milliseconds, or for two seconds.
 */
export function isSettled(time: number): boolean {
  return time !== 0 && Date.now() - time > (time % 1000 === 0 ? 2100 : 25);
}
