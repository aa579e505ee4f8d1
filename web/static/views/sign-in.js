import { complaint, field, form } from "../components/form.js";
import { card, code } from "../components/layout.js";
import { h } from "../lib/dom.js";
import { base64, session } from "../lib/restconf.js";

/**
 * @param {string} why the user is not signed in, if that is news
 * @param {(user: string) => void} signedIn
 * @returns {import("../routes.js").View}
 */
export function signInView(why, signedIn) {
  const name = h("input", { autocomplete: "username", autocapitalize: "none" });
  const password = h("input", { type: "password", autocomplete: "current-password" });
  const token = h("input", { type: "password", autocomplete: "off" });
  const submit = async () => {
    const bearer = token.value.trim();
    if (/[^!-~]/.test(bearer)) throw complaint("token", "A token has no spaces or special characters; copy it again");
    if (!bearer && !name.value) throw complaint("", "Give a user name and password, or a token");
    const authorization = bearer ? `Bearer ${bearer}` : `Basic ${base64(`${name.value}:${password.value}`)}`;
    signedIn(
      await session("POST", authorization).catch((/** @type {Error} */ error) => {
        throw complaint(bearer ? "token" : "password", `Not signed in: ${error.message}`);
      }),
    );
  };
  const element = h(
    "div",
    { class: "sign-in" },
    card(
      "",
      h("h1", {}, "Sign in"),
      why && h("p", { class: "note" }, `Not signed in: ${why}`),
      form(
        { verb: "Sign in", submit },
        field("name", "User name", name),
        field("password", "Password", password, { nodes: "password" }),
        h("p", { class: "or" }, "or"),
        field("token", "Token", token, { nodes: "token" }),
      ),
      h(
        "p",
        { class: "muted" },
        "The first token is ",
        code("admin.token"),
        " in the parent's directory. ",
        code("linecast user add"),
        " makes a user with a password.",
      ),
    ),
  );
  return { title: "Sign in", element, focus: name };
}
