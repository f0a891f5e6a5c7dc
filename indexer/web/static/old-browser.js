// Warns in a browser that lacks popovers, which the page's drawers need.
// This is not a module, and uses no recent syntax, so that it runs where the rest cannot.

if (!("popover" in HTMLElement.prototype && "showPopover" in HTMLElement.prototype)) {
  for (const notice of document.querySelectorAll("#old-browser")) {
    notice.removeAttribute("hidden");
  }
}
