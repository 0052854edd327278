// From a filled form to its answer, which a reload keeps.
import { get, post } from "./api.js";
import { card } from "./cards.js";
import { loadVega } from "./charts.js";
import { button, element, newId } from "./dom.js";
import { clearErrors, showErrors } from "./forms/fields.js";
import { recall, remember } from "./memory.js";
import { showing } from "./status.js";

/** Errors are shown in `form`, and the answer in `holder`. `key` names them in the memory. */
export function asker({ key, route, form, holder, onAnswer = () => {} }) {
  let latest = 0;

  async function show(kept, turn) {
    const keep = (study) => remember(key, { ...kept, study }, { request: kept.request, study });
    const node = await card(kept.answer, kept.request, saver(route, kept, keep));
    if (turn !== latest) return;
    keep(kept.study);
    holder.replaceChildren(node);
    onAnswer(kept.answer);
    return node;
  }

  /** `read` gives the request. Gives the answer's card, if there is one and no newer question. */
  async function ask(read, study) {
    const turn = ++latest;
    clearErrors(form);
    holder.replaceChildren();
    loadVega().catch(() => {}); // while the service computes; a chart reports a failure
    try {
      const request = read();
      remember(key, { request });
      return await show({ request, study, answer: await post(`${route}?charts=true`, request) }, turn);
    } catch (error) {
      if (turn === latest) showErrors(form, error);
    }
  }

  /** An answer too large for the memory is asked for again. */
  async function restore(write) {
    const kept = recall(key);
    if (!kept) return;
    try {
      await write(kept.request);
    } catch (error) {
      remember(key);
      if (error.code !== "not_found") throw error;
      return;
    }
    await (kept.answer ? show(kept, ++latest) : ask(() => kept.request, kept.study));
  }

  function forget() {
    latest += 1;
    remember(key);
    clearErrors(form);
    holder.replaceChildren();
  }

  return { ask, restore, forget };
}

const savedIn = ({ id, name }) => element("p", { className: "row" }, "Added to", element("a", { href: `#studies/${id}` }, name));

function saver(route, { request, study }, keep) {
  if (study) return savedIn(study);
  const names = element("datalist", { id: newId() });
  const name = element("input", { type: "text", required: true, maxLength: 200, value: recall("report") ?? "My report" });
  name.setAttribute("list", names.id);
  name.onfocus = showing("", async () => names.replaceChildren(...(await get("studies")).items.map((each) => element("option", { value: each.name }))));
  const save = async () => {
    const title = name.value.trim();
    const { items } = await get(`studies?limit=1000&q=${encodeURIComponent(title)}`);
    const { id } = items.find((each) => each.name === title) ?? (await post("studies", { name: title }));
    await post(`${route}?study=${id}`, request);
    remember("report", title);
    keep({ id, name: title });
    const saved = savedIn({ id, name: title });
    form.replaceWith(saved);
    saved.querySelector("a").focus();
  };
  const add = button("Add to the report", null, { type: "submit" });
  const once = async () => {
    add.disabled = true;
    await save().finally(() => (add.disabled = false));
  };
  const form = element("form", { className: "row saver", onsubmit: showing("Saving…", once) }, element("label", {}, "Report ", name), names, add);
  return form;
}
