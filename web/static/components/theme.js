/**
 * Makes a button switch between light and dark. Until it is used, the theme is the system's.
 * @param {HTMLElement} button
 */
export function offerThemes(button) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const other = () =>
    (localStorage.getItem("theme") ?? (system.matches ? "dark" : "light")) === "dark" ? "light" : "dark";
  const apply = () => {
    document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "";
    button.textContent = other() === "dark" ? "Dark theme" : "Light theme";
  };
  button.onclick = () => {
    localStorage.setItem("theme", other());
    apply();
  };
  system.onchange = apply;
  apply();
}
