// A question's screen: its form, and the answer under it.
import { asker } from "./asking.js";
import { asJson } from "./cards.js";
import { button, element, folded } from "./dom.js";
import { clearErrors } from "./forms/fields.js";
import { showing } from "./status.js";

/** `control` reads and writes the request, and `example` gives one. `top` stands above the fields. */
export async function question({ key, route, top, control, example, action = "Run" }) {
  const holder = element("div", { className: "answer" });
  const entries = element("div", {}, control.node);
  const { ask, restore } = asker({ key, route, form: entries, holder });
  const run = async (read) => {
    const node = await ask(read);
    node?.querySelector("h2").focus({ preventScroll: true });
    node?.scrollIntoView();
    return node;
  };
  const runForm = () => run(() => control.read(""));
  const tryExample = async () => {
    await control.write(await example());
    await runForm();
  };
  const form = element("form", { className: "card", noValidate: true, onsubmit: showing("Analysing…", runForm) }, top, entries,
    element("div", { className: "row actions" }, element("button", { className: "primary" }, action), button("Try an example", showing("Analysing…", tryExample))),
    jsonEditor(control, run));
  const outdate = () => {
    if (!holder.querySelector("article:not([inert])")) return;
    holder.querySelector("article").inert = true;
    holder.prepend(element("p", { className: "warning", role: "status" }, `This answer is for the earlier entries. Press “${action}” again.`));
  };
  entries.oninput = outdate;
  // The page's own events tell of a new file, or of a removed item.
  entries.onchange = ({ isTrusted }) => {
    if (isTrusted) return;
    outdate();
    clearErrors(entries);
  };
  await restore(control.write);
  return element("div", {}, form, holder);
}

function jsonEditor(control, run) {
  const text = element("textarea", { rows: 10, spellcheck: false, ariaLabel: "The request as JSON" });
  const runJson = async () => {
    if (await run(() => JSON.parse(text.value))) await control.write(JSON.parse(text.value));
  };
  const fold = folded("Edit the request as JSON", text, button("Run this JSON", showing("Analysing…", runJson)));
  fold.ontoggle = () => {
    try {
      text.value = asJson(control.read(""));
    } catch {
      text.value ||= "{}"; // the form is not filled in yet
    }
  };
  return fold;
}
