// A row of tabs, each of which controls a panel.
import { byId } from "./dom";

export class Tabs {
  private readonly tabs: HTMLButtonElement[];

  constructor(
    list: HTMLElement,
    private readonly onShow: () => void,
  ) {
    this.tabs = [...list.querySelectorAll("button")];
    for (const [index, tab] of this.tabs.entries()) {
      tab.onclick = () => this.show(panelOf(tab));
      tab.onkeydown = ({ key }) => {
        const direction = key === "ArrowRight" ? 1 : key === "ArrowLeft" ? -1 : 0;
        const next = direction ? this.tabs.at((index + direction) % this.tabs.length) : undefined;
        next?.focus();
        next?.click();
      };
    }
  }

  show(panel: string): void {
    for (const tab of this.tabs) {
      const isChosen = panelOf(tab) === panel;
      tab.setAttribute("aria-selected", String(isChosen));
      tab.tabIndex = isChosen ? 0 : -1;
      byId(panelOf(tab), HTMLElement).hidden = !isChosen;
    }
    this.onShow();
  }

  /** Puts a dot on a tab, to say that its panel holds something. */
  mark(panel: string, isMarked: boolean): void {
    this.tabs.find((tab) => panelOf(tab) === panel)?.classList.toggle("marked", isMarked);
  }

  isShowing(panel: string): boolean {
    return !byId(panel, HTMLElement).hidden;
  }
}

function panelOf(tab: HTMLElement): string {
  return tab.getAttribute("aria-controls") ?? "";
}
