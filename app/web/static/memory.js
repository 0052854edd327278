// What a reload keeps. It lasts until the tab is closed.
export const recall = (key) => JSON.parse(sessionStorage.getItem(`simverdict ${key}`));

/** Keeps the first of the values that there is room for. */
export function remember(key, ...values) {
  sessionStorage.removeItem(`simverdict ${key}`);
  for (const value of values) {
    try {
      return sessionStorage.setItem(`simverdict ${key}`, JSON.stringify(value));
    } catch {
      continue;
    }
  }
}
