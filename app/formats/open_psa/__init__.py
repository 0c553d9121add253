"""The Open-PSA Model Exchange Format, version 2.0, in and out. See docs/integrators/open-psa.md."""
