import { byId } from "./dom.js";
import { plain } from "./words.js";

const underWay = [];

/** Wraps an action so that the page shows its progress, and its error if it fails. */
export const showing = (label, action) => async (event) => {
  if (event?.type === "submit") event.preventDefault();
  byId("problem").hidden = true;
  underWay.push(label);
  byId("status").textContent = label;
  try {
    await action(event);
  } catch (error) {
    byId("problem").textContent = plain(error.message);
    byId("problem").hidden = false;
  } finally {
    underWay.splice(underWay.indexOf(label), 1);
    byId("status").textContent = underWay.at(-1) ?? "";
  }
};
