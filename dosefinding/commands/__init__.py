"""The commands of the ``dosefinding`` program: a file each, with its options."""
