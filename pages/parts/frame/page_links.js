// Streamlit forgets a click on a link to another page if a refresh of this one, such as a progress bar's,
// reaches a busy server at the same moment: both write the page that is wanted to one place. So the page is
// asked for again until it is there.
const FOLLOW_AGAIN_MS = 1500, MOST_FOLLOWS = 20;
let following;

// As the Forward button would. The link itself is off the page by now, and a click on it would load the app afresh.
function askAgain(address) {
  if (location.pathname !== address.pathname) history.pushState({}, "", address);
  window.dispatchEvent(new PopStateEvent("popstate"));
}

function clicked(event) {
  clearInterval(following);
  const href = event.target.closest?.('[data-testid="stPageLink-NavLink"]')?.getAttribute("href");
  if (typeof href !== "string" || event.ctrlKey || event.metaKey) return;
  const step = href.split("?")[0] || "Start", address = new URL(`./${href}`, location);
  let follows = 0;
  following = setInterval(() => {
    if (document.title.startsWith(step) || ++follows > MOST_FOLLOWS) clearInterval(following);
    else askAgain(address);
  }, FOLLOW_AGAIN_MS);
}

document.addEventListener("click", clicked, { capture: true });
window.addEventListener("popstate", event => event.isTrusted && clearInterval(following));
