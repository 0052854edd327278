// What people call the fields, the choices and the routes. The service has the one list.
import vocabulary from "./vocabulary.js";

const [fields, choices, routes] = ["fields", "choices", "routes"].map((key) => new Map(Object.entries(vocabulary[key])));
const CODE_NAME = new RegExp(vocabulary.codeName, "g");

export const choiceName = (name) => choices.get(name) ?? String(name).replaceAll("_", " ");

export const heading = (text) => text.replace(/^[a-z](?=[a-z])/, (letter) => letter.toUpperCase());

export const fieldName = (name) => heading(fields.get(name) ?? name.replaceAll("_", " "));

/** A sentence that was written for the API, with its names as the page shows them. */
export const plain = (sentence) => sentence.replace(CODE_NAME, (whole, name, route) => {
  if (name) return `“${routes.get(name) ?? fields.get(name) ?? choiceName(name.replace(/[./]/g, " "))}”`;
  return route ? `“${routes.get(route)}”` : whole;
});

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
