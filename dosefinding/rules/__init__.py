"""Decision rules as pure functions. Arrays end in the axes [dose, trial]; doses count from 0."""
