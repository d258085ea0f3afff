"""The designs: each a model plus rules, in a file short enough to read beside its paper."""
