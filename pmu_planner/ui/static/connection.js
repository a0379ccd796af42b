// Says so when the page has lost its server, and brings the page back when the server returns.

const POLL_MILLISECONDS = 2000;
const LOST = "This page has lost its server, so nothing on it works for now.";
const REMEDY = "If PMU Planner has ended, start it again. The page then comes back by itself";

export default function ({ data, setTriggerValue }) {
  const link = (window.pmuPlannerConnection ??= watch());
  link.advice = `${REMEDY}${data.saves ? ", with your study as it was last saved" : ""}.`;
  // Streamlit reconnects without a run. The run shows whether the server still knows this page.
  link.askServer = () => setTriggerValue("reconnected", true);
}

function watch() {
  const app = document.querySelector('[data-testid="stApp"]');
  const link = {};
  let notice = null;
  let polling;

  function update() {
    const connected = app.dataset.testConnectionState === "CONNECTED";
    if (!connected && !notice) {
      notice = showNotice(link.advice);
      polling = reloadOnceServed();
    } else if (connected && notice) {
      notice.remove();
      notice = null;
      clearInterval(polling);
      link.askServer();
    }
  }

  new MutationObserver(update).observe(app, { attributeFilter: ["data-test-connection-state"] });
  return link;
}

function showNotice(advice) {
  const notice = document.createElement("div");
  const headline = document.createElement("strong");
  headline.textContent = LOST;
  notice.className = "server-lost";
  notice.setAttribute("role", "alert");
  notice.append(headline, " ", advice);
  document.body.append(notice);
  return notice;
}

// Streamlit waits ever longer between its own tries. It gets one more turn, since a page that it
// reconnects to the same server keeps all that was typed.
function reloadOnceServed() {
  let answers = 0;
  return setInterval(async () => {
    const reply = await fetch("_stcore/health", { cache: "no-store" }).catch(() => null);
    answers = reply?.ok ? answers + 1 : 0;
    if (answers === 2 && document.querySelector(".server-lost")) location.reload();
  }, POLL_MILLISECONDS);
}
