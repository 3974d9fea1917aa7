// The shell: the address decides the view, and the link feeds it.
import { alarmsView } from "./alarms.js";
import { forgetModels } from "./api.js";
import { empty, fill, setText } from "./dom.js";
import { evidenceView } from "./evidence.js";
import { flag, time } from "./format.js";
import { Link } from "./link.js";
import { overview } from "./overview.js";
import { unitView } from "./unit.js";

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {View | undefined} */
let view;
/** @type {Site | undefined} */
let site;
/** @type {string | undefined} */
let shownPath;

const link = new Link({
  site(news) {
    const wasLost = document.body.classList.contains("stale");
    site = news;
    document.body.classList.remove("stale");
    part("link-lost").hidden = true;
    part("view").inert = false;
    showHeader(news);
    view?.onSite(news);
    if (wasLost) {
      forgetModels();
      shownPath = undefined;
      void route();
    }
  },
  cycle: (cycle) => cycle.unit === view?.unit && view.onCycle?.(cycle),
  lost() {
    const since = site ? ` since ${time(site.time)} UTC` : "";
    document.body.classList.add("stale");
    setText(part("link-lost"), `■ No connection to recond${since}. Nothing below is live. Trying again…`);
    part("link-lost").hidden = false;
    part("view").inert = true;
    fill(part("alarm-count"), []);
  },
});

/** @param {Site} news */
function showHeader(news) {
  const alarms = news.units.flatMap((unit) => unit.alarms).filter((alarm) => !alarm.shelved_until);
  const worst = /** @type {const} */ (["high", "medium", "low"]).find((p) => alarms.some((a) => a.priority === p));
  fill(part("alarm-count"), [worst && flag(worst, String(alarms.length))]);
  setText(part("clock"), `${time(news.time)} UTC`);
}

/**
 * @param {string} path
 * @param {URLSearchParams} query
 * @returns {Promise<View>}
 */
async function build(path, query) {
  const [page, unit, id] = path.split("/").slice(1).map(decodeURIComponent);
  switch (page) {
    case "unit": return unitView(unit, query);
    case "alarm": return evidenceView(unit, id, query);
    case "alarms": return alarmsView();
    default: return overview();
  }
}

async function route() {
  const [path, search] = location.hash.slice(1).split("?");
  const query = new URLSearchParams(search);
  if (path === shownPath && view?.onQuery) {
    view.onQuery(query);
    return;
  }
  shownPath = path;
  const next = await build(path, query).catch((/** @type {Error} */ error) =>
    /** @type {View} */ ({ title: "Not found", element: empty(`This cannot be shown: ${error.message}.`), onSite() {} }));
  if (path !== shownPath) {
    next.close?.();
    return;
  }
  view?.close?.();
  view = next;
  document.title = `${next.title} · recond`;
  part("to-overview").ariaCurrent = path.length <= 1 ? "page" : null;
  part("to-alarms").ariaCurrent = path.startsWith("/alarm") ? "page" : null;
  fill(part("view"), [next.element]);
  part("view").focus({ preventScroll: true });
  link.open(next.unit);
}

document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "";
part("theme").addEventListener("click", () => {
  const theme = document.documentElement.dataset.theme
    || (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  localStorage.setItem("theme", (document.documentElement.dataset.theme = theme === "dark" ? "light" : "dark"));
  dispatchEvent(new Event("theme"));
});
addEventListener("hashchange", route);
void route();
