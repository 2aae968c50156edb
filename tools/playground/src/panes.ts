// The sizes of the panes.
import { byId } from "./dom";

const SHARES = { least: 0.15, most: 0.85, step: 0.05 };

/** The divider sets a property of the grid: the share of the pane before it. */
function makeMovable(divider: HTMLElement, grid: HTMLElement, property: string): void {
  const isAcross = divider.getAttribute("aria-orientation") === "vertical";
  const share = () => Number(getComputedStyle(grid).getPropertyValue(property));
  const move = (wanted: number) => {
    grid.style.setProperty(property, String(Math.min(Math.max(wanted, SHARES.least), SHARES.most)));
    divider.setAttribute("aria-valuenow", String(Math.round(100 * share())));
  };
  divider.onpointerdown = (event) => {
    event.preventDefault();
    divider.setPointerCapture(event.pointerId);
  };
  divider.onpointermove = ({ pointerId, clientX, clientY }) => {
    const { left, top, width, height } = grid.getBoundingClientRect();
    if (divider.hasPointerCapture(pointerId))
      move(isAcross ? (clientX - left) / width : (clientY - top) / height);
  };
  divider.onkeydown = ({ key }) => {
    if (key === "ArrowLeft" || key === "ArrowUp") move(share() - SHARES.step);
    if (key === "ArrowRight" || key === "ArrowDown") move(share() + SHARES.step);
  };
}

export function enlargeOutput(isEnlarged: boolean): void {
  document.body.classList.toggle("enlarged", isEnlarged);
  byId("enlarge", HTMLElement).textContent = isEnlarged ? "Shrink" : "Enlarge";
}

export function setUpPanes(): void {
  const grid = byId("panes", HTMLElement);
  makeMovable(byId("across", HTMLElement), grid, "--across");
  makeMovable(byId("down", HTMLElement), grid, "--down");
  byId("enlarge", HTMLElement).onclick = () =>
    enlargeOutput(!document.body.classList.contains("enlarged"));
}

/** On a phone the panes are one under the other. */
export function bringIntoView(id: string): void {
  if (id !== "stream-panel") enlargeOutput(false);
  byId(id, HTMLElement).scrollIntoView({ block: "nearest" });
}
