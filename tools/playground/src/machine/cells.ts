// What the views of a machine share.
import { element } from "../dom";

/** The character that a value stands for, or "". */
export function character(value: string | number): string {
  const code = Number(value);
  if (code === 10) return "↵";
  if (code === 32) return "␣";
  return Number.isInteger(code) && code > 32 && code < 127 ? String.fromCharCode(code) : "";
}

export function section(title: string, ...children: (Node | string)[]): HTMLElement {
  return element("section", "", element("h3", "", title), ...children);
}
