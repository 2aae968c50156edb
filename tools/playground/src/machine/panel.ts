// The panel that shows a debugged machine, and what has changed since it last did.
import type { Moment } from "esovm/engine";
import { drawBlocks } from "./blocks";
import { drawRegisterMachine } from "./registers";
import { drawTape } from "./tape";

function draw({ machine, time, command }: Moment, last: Moment | undefined): Node[] {
  const before = last?.machine;
  switch (machine?.view) {
    case "tape":
      return drawTape(machine, before?.view === "tape" ? before : undefined);
    case "registers":
      return drawRegisterMachine(machine, before?.view === "registers" ? before : undefined);
    case "blocks": {
      const isNext = last?.time === time - 1;
      const between = isNext ? last.command : last?.time === time + 1 ? command : undefined;
      return drawBlocks(
        machine,
        before?.view === "blocks" ? before : undefined,
        between?.replaces ?? [],
        isNext,
      );
    }
    default:
      return [];
  }
}

export class MachinePanel {
  private readonly hint: Node[];
  private last: Moment | undefined;

  constructor(private readonly panel: HTMLElement) {
    this.hint = [...panel.childNodes];
  }

  show(moment: Moment | undefined): void {
    if (!moment && !this.last) return;
    this.panel.replaceChildren(...(moment ? draw(moment, this.last) : this.hint));
    this.last = moment;
    const focus = this.panel.querySelector<HTMLElement>(".focus, .freed, .moved, .changed");
    if (!focus) return;
    const inner = focus.getBoundingClientRect();
    const outer = this.panel.getBoundingClientRect();
    if (inner.top < outer.top || inner.bottom > outer.bottom)
      this.panel.scrollTop += inner.top - outer.top - outer.height / 3;
  }
}
