// The browser's side of a reload. sessionStorage belongs to one tab, and is in no address, cookie or request.
const NOTE = "cloudplan-note";
const WRITER = "cloudplan-writer";
let answered = null;
let warns = false;

addEventListener("beforeunload", event => {
    if (warns) event.preventDefault();
});
// A page that Back takes from the browser's cache may be older than the note.
addEventListener("pageshow", event => {
    if (event.persisted && !warns) location.reload();
});

function earlierNote(visit) {
    try {
        return sessionStorage.getItem(WRITER) === visit ? null : sessionStorage.getItem(NOTE);
    } catch {
        return null;
    }
}

function answer({visit, isAwaited}, setStateValue) {
    const note = earlierNote(visit);
    // An answer runs the page again, which a first visit is spared.
    if (answered === visit || !(note || isAwaited)) return;
    const isOpenedAnew = answered === null && performance.getEntriesByType("navigation")[0]?.type === "navigate";
    answered = visit;
    setStateValue("reply", {note, isOpenedAnew});
}

function write({visit, isHeard, note, cookie, wouldLose}) {
    if (!isHeard && earlierNote(visit)) return;
    answered = visit;
    warns = wouldLose;
    try {
        if (note) {
            sessionStorage.setItem(NOTE, note);
            sessionStorage.setItem(WRITER, visit);
            document.cookie = `${cookie}=1; path=/; SameSite=Lax`;
        } else {
            sessionStorage.removeItem(NOTE);
            sessionStorage.removeItem(WRITER);
        }
    } catch {
        warns = Boolean(note);  // storage is blocked or full
    }
}

export default function ({data, setStateValue}) {
    if (data.task === "answer") answer(data, setStateValue);
    else write(data);
}
