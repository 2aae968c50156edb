// The buttons, keys and drops that open and save.
import { byId } from "./dom";
import type { Workbench } from "./workbench";

export function setUpFileMenu(bench: Workbench): void {
  const picker = byId("picker", HTMLInputElement);
  const pick = (areInput: boolean) => {
    picker.multiple = !areInput;
    picker.value = "";
    picker.onchange = () => bench.openFiles([...(picker.files ?? [])], areInput);
    picker.click();
  };
  const actions: Record<string, () => unknown> = {
    new: () => bench.create(),
    open: () => pick(false),
    save: () => bench.save(),
    download: () => bench.saveBytecode(),
    delete: () => bench.delete(),
    share: () => bench.share(),
    "input-open": () => pick(true),
  };
  for (const [id, action] of Object.entries(actions))
    byId(id, HTMLElement).addEventListener("click", action);

  document.addEventListener("keydown", (event) => {
    const action = { o: actions.open, s: actions.save }[event.key];
    if (!action || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    action();
  });
  // Before the editor, which would put the file's text into the program.
  for (const type of ["dragover", "drop"] as const)
    document.addEventListener(type, (event) => takeDrag(event, bench), { capture: true });
}

function takeDrag(event: DragEvent, bench: Workbench): void {
  const { dataTransfer, target, type } = event;
  if (!dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  event.stopPropagation();
  const isOnInput = target instanceof Element && target.closest("#input") !== null;
  if (type === "drop") void bench.openFiles([...dataTransfer.files], isOnInput);
}
