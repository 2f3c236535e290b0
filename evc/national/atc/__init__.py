"""The Shinkansen's digital ATC (Matsuki et al.) and radio ATC (Igarashi et al.). See docs/national.md."""
