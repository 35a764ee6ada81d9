// Model files that are dropped on the page, or chosen.

import { signal } from "@preact/signals";
import { useEffect, useState } from "preact/hooks";
import { activate } from "../data/focus";
import { views } from "../data/project";
import { post } from "../data/server";
import { useSubmit } from "./hooks";
import { Choose, Dialog, Problem } from "./parts";

const waiting = signal<File[]>([]);

function receive(files: FileList | null | undefined): void {
  waiting.value = [...waiting.value, ...(files ?? [])];
}

export function chooseModel(): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.addEventListener("change", () => receive(input.files));
  input.click();
}

export function Import() {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    addEventListener("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setOver(true);
    });
    addEventListener("dragleave", (event) => setOver(event.relatedTarget !== null));
    addEventListener("drop", (event) => {
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      setOver(false);
      receive(event.dataTransfer.files);
    });
  }, []);
  const [file] = waiting.value;
  if (file) return <Arrival key={file} file={file} />;
  return isOver ? <div class="drop">Drop a model to import it</div> : null;
}

function Arrival({ file }: { file: File }) {
  const imports = views.value.filter((view) => view.import !== null);
  const namesake = imports.find((view) => view.import?.split("/").at(-1) === file.name);
  const [revises, setRevises] = useState(namesake?.name ?? "");
  const close = () => {
    waiting.value = waiting.value.filter((one) => one !== file);
  };
  const { submit, error, isBusy } = useSubmit(async () => {
    const { view } = await post<{ view: string }>(
      "import",
      { name: file.name, view: revises || undefined },
      file,
    );
    if (!revises) activate(view);
    close();
  });
  const options = imports.map(({ name }): [string, string] => [name, `a revision of ${name}`]);
  return (
    <Dialog title={`Import ${file.name}`} onClose={close}>
      <form class="form" onSubmit={submit}>
        <div class="field">
          <span>Import it as</span>
          <Choose
            label="Import it as"
            value={revises}
            options={[["", "a new view"], ...options]}
            onChange={setRevises}
          />
          <small>It is copied into the project's folder models. No file there is replaced.</small>
        </div>
        <Problem text={error} />
        <button type="submit" class="primary" disabled={isBusy}>
          Import
        </button>
      </form>
    </Dialog>
  );
}
