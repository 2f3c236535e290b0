"""The levels of the Chinese Train Control System that work by track circuit codes. See docs/national.md."""
