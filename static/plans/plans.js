// The builder reloads after each item, and must come back to where the user was working.
(document.querySelector(".item-form, .offer") ?? document.querySelector(":target"))?.scrollIntoView({block: "nearest"});
