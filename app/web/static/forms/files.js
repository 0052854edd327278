// Choosing a file: a new upload, pasted cells or an earlier upload.
import { changes, datasetWith, upload, uploads } from "../datasets.js";
import { button, element, folded } from "../dom.js";
import { readingOptions } from "../openapi.js";
import { showing } from "../status.js";
import { counted, plain } from "../words.js";
import { clearErrors, showErrors } from "./fields.js";
import { recordOf } from "./generated.js";
import { choice } from "./inputs.js";

const when = (dataset) => new Date(dataset.created_at).toLocaleString("en-GB", { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });

/** Its value is a dataset's id. `onChosen` gets the dataset that the user picks, or undefined. */
export function fileChooser(onChosen = () => {}) {
  let files = [];
  const earlier = choice([], "Or pick an earlier file…");
  const input = element("input", { type: "file", multiple: true, hidden: true });
  const pasted = element("textarea", { rows: 5, ariaLabel: "Pasted cells", placeholder: "Cells from a spreadsheet, with their headings, or a list of values" });
  const paste = element("div", { hidden: true }, pasted, button("Use these", () => take([new File([pasted.value], "pasted data")])));
  const notes = element("ul", { className: "muted" });
  const options = recordOf(readingOptions);
  const again = element("div", {}, options.node, button("Read again", () => take(files, true)));
  const reading = Object.assign(folded("How the file was read", notes, again), { hidden: true });
  const problem = element("div");

  const list = async () => earlier.offer((await uploads()).map((each) => [each.id, `${each.name} (${counted(each.rows, "row")}, ${when(each)})`]));

  async function show(id) {
    const dataset = id && (await datasetWith(id));
    await list();
    earlier.write(dataset?.id);
    notes.replaceChildren(...(dataset?.notes ?? []).map((note) => element("li", {}, plain(note))));
    again.hidden = !files.length;
    reading.hidden = again.hidden && !dataset?.notes.length;
    return dataset;
  }

  function write(id) {
    files = [];
    return show(id);
  }

  async function choose(id) {
    await onChosen(await show(id));
    node.dispatchEvent(new Event("change", { bubbles: true }));
  }

  const take = (taken, withOptions = false) => showing("Reading…", async () => {
    if (!taken.length) return;
    files = taken;
    clearErrors(node);
    if (!withOptions) await options.write();
    try {
      const { id } = await upload(files, options.read(""));
      paste.hidden = true;
      reading.open = false;
      await choose(id);
    } catch (error) {
      await choose(undefined);
      reading.open ||= error.code === "ambiguous_file";
      showErrors(problem, { message: error.errors?.[0]?.message ?? error.message });
    }
  })();

  const showPaste = () => {
    paste.hidden = !paste.hidden;
    pasted.focus();
  };
  const node = element("div", { className: "chooser" },
    element("div", { className: "row" }, button("Upload a file", () => input.click()), button("Paste", showPaste), earlier.node, input),
    paste, problem, reading);
  input.onchange = () => {
    take([...input.files]);
    input.value = "";
  };
  earlier.input.ariaLabel = "File";
  earlier.input.onchange = showing("Loading…", () => {
    files = [];
    clearErrors(node);
    return choose(earlier.read());
  });
  // Those outside hear of a change only once the file has been read.
  for (const part of node.children) part.onchange = (event) => event.stopPropagation();
  node.addEventListener("files", ({ detail }) => take(detail));
  changes.addEventListener("upload", list);
  showing("Loading…", list)();
  return { node, read: earlier.read, write };
}
