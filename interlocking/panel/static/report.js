// The panel's policy lets no form be submitted, so the report's form is followed as a link.

document.querySelector("form").addEventListener("submit", event => {
  event.preventDefault();
  location.search = new URLSearchParams(new FormData(event.target));
});
