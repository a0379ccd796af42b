// Tells the server which tab this is, and how tall its window is.
//
// The secret lives in sessionStorage, which a refresh keeps and no other tab can read. It is never
// in the address, so a link that is passed on carries nobody's work.

const SECRET = "pmu-planner.secret";
const IN_USE = "pmu-planner.in-use";

function newSecret() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function claimTab() {
  try {
    const stored = sessionStorage.getItem(SECRET);
    // A duplicated tab inherits the storage of one that is still open. It gets a copy of the work.
    const copyOf = sessionStorage.getItem(IN_USE) ? stored : null;
    const secret = stored && !copyOf ? stored : newSecret();
    sessionStorage.setItem(SECRET, secret);
    sessionStorage.setItem(IN_USE, "yes");
    addEventListener("pagehide", () => sessionStorage.removeItem(IN_USE));
    addEventListener("pageshow", () => sessionStorage.setItem(IN_USE, "yes"));
    return { secret, copyOf, isBack: Boolean(stored) };
  } catch {
    // The browser forbids storage. The dashboard works, but a refresh starts afresh.
    return { secret: newSecret(), copyOf: null, isBack: false };
  }
}

export default function ({ data, setStateValue }) {
  const tab = (window.pmuPlannerTab ??= { ...claimTab(), session: data.session });
  // A server that does not know this page would misread its widgets, and has none of its downloads.
  if (tab.session !== data.session) {
    location.reload();
    return;
  }
  const tell = () => setStateValue("tab", { ...tab, height: innerHeight });
  if (!data.known) tell();

  let settling;
  window.onresize = () => {
    clearTimeout(settling);
    settling = setTimeout(tell, 300);
  };
}
