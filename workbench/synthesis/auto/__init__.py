"""The methods that `auto` chains. See docs/auto.md."""
