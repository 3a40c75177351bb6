"""The bounds for centres among places, and through them for any power. docs/bounds.md proves them."""
