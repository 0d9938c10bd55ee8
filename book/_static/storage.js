// With storage turned off, the theme's first script would throw, and take its menus with it.
//
// This must stay a file of its own, ahead of every other script. If a page opened from disk touches
// storage before it has waited for any file, Chromium now and then gives it one that keeps nothing.
for (const name of ["localStorage", "sessionStorage"]) {
  try {
    window[name].length;
  } catch {
    const value = { off: true, getItem: () => null, setItem() {}, removeItem() {} };
    Object.defineProperty(window, name, { value });
  }
}
