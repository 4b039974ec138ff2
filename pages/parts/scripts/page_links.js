// Streamlit forgets a click on a link to another page if a refresh of this one, such as a progress bar's,
// reaches a busy server at the same moment: both write the page that is wanted to one place. So the link is
// followed again until its page is there.
const FOLLOW_AGAIN_MS = 1500, MOST_FOLLOWS = 20;
let following;

function clicked(event) {
  if (!event.isTrusted) return;
  clearInterval(following);
  const link = event.target.closest?.('[data-testid="stPageLink-NavLink"]');
  if (!link) return;
  const step = link.getAttribute("href").split("?")[0] || "Start";
  let follows = 0;
  following = setInterval(() => {
    if (document.title.startsWith(step) || ++follows > MOST_FOLLOWS) clearInterval(following);
    else link.click();
  }, FOLLOW_AGAIN_MS);
}

document.addEventListener("click", clicked, { capture: true });
window.addEventListener("popstate", () => clearInterval(following));
