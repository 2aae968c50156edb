// The one message at the foot of the page.
import { byId } from "./dom";

/** An empty message takes the last one away. */
export function notify(message: string, undo?: () => void): void {
  byId("notice-text", HTMLElement).textContent = message;
  byId("notice", HTMLElement).hidden = !message;
  byId("notice-close", HTMLElement).onclick = () => notify("");
  Object.assign(byId("notice-undo", HTMLElement), { hidden: !undo, onclick: undo ?? null });
}
