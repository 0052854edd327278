// The controls that are made of others.
import { button, element, folded } from "../dom.js";
import { below, fault, field } from "./fields.js";
import { choice } from "./inputs.js";

/** Of fields by name. Those in `more` are folded away until one of them has a value. */
export function record(fields, { required = [], more = [], moreLabel = "More options" } = {}) {
  const entries = Object.entries(fields);
  const nodes = (isMore) => entries.filter(([name]) => more.includes(name) === isMore).map(([, each]) => each.node);
  const fold = more.length > 0 && folded(moreLabel, element("div", { className: "fields" }, nodes(true)));
  const entered = (pointer) => entries.map(([name, each]) => [name, each.read(below(pointer, name))]).filter(([, value]) => value !== undefined);
  return {
    node: element("div", { className: "fields" }, nodes(false), fold),
    fields,
    read(pointer) {
      const value = Object.fromEntries(entered(pointer));
      if (pointer && !Object.keys(value).length) return undefined;
      const errors = required.filter((name) => !Object.hasOwn(value, name)).map((name) => ({ pointer: below(pointer, name), message: "This is needed." }));
      if (errors.length) throw Object.assign(new Error(), { errors });
      return value;
    },
    async write(value) {
      for (const [name, each] of entries) await each.write(value?.[name] ?? undefined);
      if (fold) fold.open = more.some((name) => (value?.[name] ?? undefined) !== undefined);
    },
  };
}

/** Of any number of `make()`. An empty one is passed over. */
export function list(make, { label, add = "Add another", least = 1 }) {
  const holder = element("div");
  let items = [];
  const append = () => {
    const item = field(make(), { label, unseen: true });
    const remove = () => {
      items = items.filter((each) => each !== item);
      row.remove();
      adder.focus();
      holder.dispatchEvent(new Event("change", { bubbles: true }));
    };
    const row = element("div", { className: "item" }, item.node, button("Remove", remove, { className: "quiet" }));
    items.push(item);
    holder.append(row);
    return item;
  };
  const write = async (values = []) => {
    items = [];
    holder.replaceChildren();
    const added = Array.from({ length: Math.max(least, values.length) }, append);
    for (const [i, value] of values.entries()) await added[i].write(value);
  };
  const read = (pointer) => {
    const values = [];
    for (const item of items) {
      const value = item.read(below(pointer, values.length));
      if (value === undefined) delete item.node.dataset.pointer;
      else values.push(value);
    }
    return values.length ? values : undefined;
  };
  const adder = button(add, () => append().node.querySelector("input, select, textarea")?.focus(), { className: "quiet" });
  write();
  return { node: element("div", {}, holder, adder), read, write };
}

/** An object, entered as a list. `make` gives a record of `name` and `value`. */
export function mapping(make, options) {
  const rows = list(make, options);
  const read = (pointer) => {
    const pairs = rows.read(pointer)?.map(({ name, value }) => [name, value]);
    if (pairs && new Map(pairs).size < pairs.length) throw fault(pointer, "Each name can be given only once.");
    return pairs && Object.fromEntries(pairs);
  };
  return { node: rows.node, read, write: (value) => rows.write(Object.entries(value ?? {}).map(([name, each]) => ({ name, value: each }))) };
}

/** One of several forms, each { label, fits(value), make() }. A form is made when it is first chosen. */
export function either(forms, label) {
  const [first, ...others] = forms;
  const picker = choice(others.map((form, i) => [i + 1, form.label]), first.label);
  const holder = element("div");
  const made = [];
  const show = () => {
    const index = picker.read() ?? 0;
    made[index] ??= field(forms[index].make(), { label: `${label}: ${forms[index].label}`, unseen: true });
    holder.replaceChildren(made[index].node);
    return made[index];
  };
  let shown = show();
  Object.assign(picker.input, { ariaLabel: `${label}: given as`, onchange: () => (shown = show()) });
  const write = (value) => {
    picker.write(value === undefined ? 0 : forms.findIndex((form) => form.fits(value)));
    return (shown = show()).write(value);
  };
  return { node: element("div", { className: "either" }, picker.node, holder), read: (pointer) => shown.read(pointer), write };
}

/** Any number of the names. The `unlikely` ones are folded away. */
export function ticks(likely, unlikely) {
  const boxes = [...likely, ...unlikely].map((value) => element("input", { type: "checkbox", value }));
  const row = (some) => element("div", { className: "row" }, some.map((box) => element("label", { className: "tick" }, box, box.value)));
  const fold = Object.assign(folded("Other columns", row(boxes.slice(likely.length))), { hidden: !unlikely.length });
  return {
    node: element("div", {}, row(boxes.slice(0, likely.length)), fold),
    read: () => (boxes.some((box) => box.checked) ? boxes.filter((box) => box.checked).map((box) => box.value) : undefined),
    write(values = []) {
      boxes.forEach((box) => (box.checked = values.includes(box.value)));
      fold.open = !likely.length || unlikely.some((name) => values.includes(name));
    },
  };
}
