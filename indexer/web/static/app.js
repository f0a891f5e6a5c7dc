// Starts the page: the parts that stay from view to view, and then the first view.

import { reviewKeys } from "./corrections/review.js";
import { watchUnsavedChanges } from "./corrections/unsaved.js";
import { listenToKeys } from "./keys.js";
import { libraryView, reviewView } from "./library/view.js";
import { closeMenus } from "./menu.js";
import { playerKeys, startPlayerBar } from "./player/bar.js";
import { startDrawers } from "./player/drawers.js";
import { startMediaSession } from "./player/session.js";
import { keysOfView, startRouter } from "./router.js";
import { focusSearch, startSearchBox } from "./search/box.js";
import { termsHelp } from "./search/terms.js";
import { trackView } from "./track/view.js";

const help = document.getElementById("help");
const showHelp = () => help.showModal();
const humView = async (...asked) => (await import("./themes/hum.js")).humView(...asked);

startSearchBox();
watchUnsavedChanges();
startRouter((path) => {
  const id = path.match(/^\/tracks\/(\d+)$/)?.[1];
  if (id) return (parameters, signal) => trackView(id, parameters, signal);
  return { "/hum": humView, "/review": reviewView }[path] ?? libraryView;
});
startPlayerBar();
startDrawers();
startMediaSession();
listenToKeys(() => ({
  "/": focusSearch,
  "?": showHelp,
  ...playerKeys,
  ...keysOfView(),
  ...reviewKeys(),
}));
document.getElementById("help-terms").append(...termsHelp());
document.getElementById("help-button").addEventListener("click", showHelp);
document.addEventListener("click", closeMenus);
