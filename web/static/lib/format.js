const whole = new Intl.NumberFormat("en");
const rounded = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });
const precise = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const moment = new Intl.DateTimeFormat(undefined, {
  month: "short",
  day: "numeric",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  hourCycle: "h23",
});

/** @param {string | number | undefined} n */
export const count = (n) => (n === undefined ? "–" : whole.format(BigInt(n)));

/**
 * @param {number} n
 * @param {string} noun
 */
export const several = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number | undefined} perSecond */
export function rate(perSecond) {
  if (perSecond === undefined) return "–";
  if (perSecond < 1000) return `${rounded.format(perSecond)}/s`;
  const thousands = Math.min(4, Math.floor(Math.log10(perSecond) / 3));
  return `${precise.format(perSecond / 1000 ** thousands)}\u00a0${" kMGT"[thousands]}/s`;
}

/** @param {number | undefined} n */
export const centiseconds = (n) => (n === undefined ? "–" : `${n / 100}\u00a0s`);

/** @param {number | undefined} n */
export function microseconds(n) {
  if (n === undefined) return "–";
  const size = Math.abs(n);
  return size < 1e3
    ? `${rounded.format(n)} µs`
    : size < 1e6
      ? `${rounded.format(n / 1e3)} ms`
      : `${rounded.format(n / 1e6)} s`;
}

/** @param {string | undefined} text */
export function time(text) {
  const date = new Date(text ?? NaN);
  return isNaN(date.getTime()) ? (text ?? "–") : moment.format(date);
}

/** @param {string | undefined} identity */
export const withoutModule = (identity) => identity?.replace(/^.*:/, "");

/** @param {string} path whose predicates stay as they are */
export const withoutModules = (path) =>
  path.replace(/('[^']*'|"[^"]*")|(^|\/)[\w.-]+:/g, (_, quoted, slash) => quoted ?? slash);
