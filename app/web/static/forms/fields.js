// A control is { node, read(pointer), write(value) }, with `input` if it is a single one.
// `read` gives undefined where nothing was entered, and `write` may need to be awaited.
import { element, newId } from "../dom.js";
import { plain } from "../words.js";

/** What is wrong with an entry, in the form of the service's own refusals. */
export const fault = (pointer, message) => Object.assign(new Error(message), { errors: [{ pointer, message }] });

export const below = (pointer, key) => `${pointer}/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;

/** A control under its label. Reading it notes its place in the request, by which an error finds it. */
export function field(control, { label, hint, unseen = false }) {
  const { input } = control;
  const className = unseen ? "unseen" : "";
  const note = hint && element("p", { className: "hint", id: newId() }, hint);
  let node;
  if (input) {
    input.id = newId();
    const name = element("label", { htmlFor: input.id, className }, label);
    const isTick = input.type === "checkbox";
    node = element("div", { className: isTick ? "field tick" : "field" }, isTick ? [control.node, name] : [name, control.node], note);
  } else {
    node = element("fieldset", { className: "field" }, element("legend", { className }, label), note, control.node);
  }
  if (note) (input ?? node).setAttribute("aria-describedby", note.id);
  const read = (pointer) => {
    node.dataset.pointer = pointer;
    return control.read(pointer);
  };
  return { ...control, node, read };
}

export function clearErrors(form) {
  form.querySelectorAll(".error").forEach((each) => each.remove());
  form.querySelectorAll("[data-pointer]").forEach((each) => delete each.dataset.pointer);
  for (const input of form.querySelectorAll("[aria-errormessage]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-errormessage");
  }
}

/** Each beside the nearest field that holds its place, or else at the end of `form`. */
export function showErrors(form, error) {
  const fields = [...form.querySelectorAll("[data-pointer]")];
  for (const { pointer, message } of (error.errors ?? [{ pointer: "", message: error.message }]).toReversed()) {
    const holder = fields.findLast(({ dataset }) => `${pointer}/`.startsWith(`${dataset.pointer}/`));
    const note = element("p", { className: "error", role: "alert", id: newId() }, plain(message));
    (holder ?? form).append(note);
    for (let fold = note.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    const input = holder?.querySelector(":is(input, select, textarea):not([hidden])");
    if (input?.closest("[data-pointer]") === holder && !input?.closest(".picker > .chooser")) input?.setAttribute("aria-invalid", "true");
    input?.setAttribute("aria-errormessage", note.id);
    input?.focus({ preventScroll: true });
    note.scrollIntoView({ block: "nearest" });
  }
}
