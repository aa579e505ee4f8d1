// Shows the view that the URL names, and keeps it fresh.

import { byId, h } from "./lib/dom.js";
import { forgetNode } from "./lib/node.js";
import { Refusal, session, whenSignedOut } from "./lib/restconf.js";
import { offerThemes } from "./components/theme.js";
import { route } from "./routes.js";
import { signInView } from "./views/sign-in.js";

/** The least pause between two refreshes, in milliseconds. */
const pace = 2000;
/** A refresh is followed by a pause this many times its length, so that a large node is asked less often. */
const restraint = 4;

let user = "";
let current = new AbortController();

/** @param {(leaving: AbortSignal) => import("./routes.js").View} open */
function present(open) {
  current.abort();
  current = new AbortController();
  const view = open(current.signal);
  document.title = `${view.title} · linecast`;
  byId("view").replaceChildren(view.element);
  byId("trouble").replaceChildren();
  (view.focus ?? byId("view")).focus({ preventScroll: true });
  scrollTo(0, 0);
  if (view.refresh) void keepFresh(view.refresh, current.signal);
}

/**
 * @param {() => Promise<unknown>} refresh
 * @param {AbortSignal} leaving
 */
async function keepFresh(refresh, leaving) {
  let trouble = "";
  for (let first = true; !leaving.aborted; first = false) {
    const began = performance.now();
    const now = first || !document.hidden ? await refresh().then(() => "", describe) : trouble;
    if (now !== trouble && !leaving.aborted) byId("trouble").replaceChildren(now && h("p", {}, now));
    trouble = now;
    await new Promise((resume) =>
      setTimeout(resume, trouble ? pace : Math.max(pace, restraint * (performance.now() - began))),
    );
  }
}

/** @param {Error} error */
function describe(error) {
  const cause = error instanceof Refusal ? "The server refused: " : "";
  return `${cause}${error.message} What you see may be out of date. Trying again…`;
}

function navigate() {
  if (location.hash.startsWith("#sign-in=")) return void begin();
  if (!user) return;
  const section = location.hash.split(/[/?]/)[1] ?? "";
  for (const link of byId("pages").querySelectorAll("a"))
    link.ariaCurrent = link.hash === `#/${section}` ? "page" : null;
  present((leaving) => route(location.hash, { user, leaving }));
}

/**
 * @param {string} name who is signed in, or nobody
 * @param {string} [why] nobody is
 */
function setUser(name, why = "") {
  user = name;
  forgetNode();
  byId("user").textContent = name;
  byId("pages").hidden = byId("sign-out").hidden = !name;
  if (name) navigate();
  else present(() => signInView(why, setUser));
}

/**
 * A browser that has used the link before may still be signed in.
 * @param {string} secret
 */
const redeem = (secret) =>
  session("POST", `Link ${secret}`).catch((/** @type {Error} */ refusal) =>
    session("GET").catch(() => Promise.reject(refusal)),
  );

async function begin() {
  user = "";
  const secret = location.hash.match(/^#sign-in=(\w*)/)?.[1];
  if (secret !== undefined) history.replaceState(null, "", "#/");
  try {
    setUser(await (secret ? redeem(secret) : session("GET")));
  } catch (error) {
    const expected = !secret && error instanceof Refusal && error.status === 401;
    setUser("", expected ? "" : /** @type {Error} */ (error).message);
  }
}

byId("sign-out").onclick = async () => {
  current.abort(); // A preview must be deleted while the session lasts.
  try {
    await session("DELETE");
    setUser("");
  } catch (error) {
    if (!user) return;
    navigate();
    byId("trouble").replaceChildren(h("p", {}, `You are still signed in. ${/** @type {Error} */ (error).message}`));
  }
};
whenSignedOut((why) => user && setUser("", why));
addEventListener("hashchange", navigate);
offerThemes(byId("theme"));
void begin();
