"""Takes the manual's pictures in Chromium, into docs/images. Run it with `make screenshots`."""
