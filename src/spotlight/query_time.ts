import { EPOCH } from "./value.ts";

type Parts = [year: number, month: number, day: number];

const STARTS: Readonly<Record<string, (now: Date, offset: number) => Parts>> = {
  today: (now, offset) => [now.getFullYear(), now.getMonth(), now.getDate() + offset],
  yesterday: (now, offset) => STARTS.today(now, offset - 1),
  this_week: (now, offset) => STARTS.today(now, offset * 7 - now.getDay()),
  this_month: (now, offset) => [now.getFullYear(), now.getMonth() + offset, 1],
  this_year: (now, offset) => [now.getFullYear() + offset, 0, 1],
};

/** Unix milliseconds as the number that a query compares dates with. */
export function querySeconds(milliseconds: number): number {
  return (milliseconds - EPOCH) / 1000;
}

/** The value of `$time.NAME(ARGUMENT)`, in the server's time zone; NaN when there is none. */
export function queryTime(name: string, argument: string, now: Date): number {
  if (name === "iso") return querySeconds(Date.parse(argument.trim()));
  if (name === "now") return querySeconds(+now) + Number(argument);
  if (!Object.hasOwn(STARTS, name)) return NaN;
  return querySeconds(+new Date(...STARTS[name](now, Number(argument))));
}
