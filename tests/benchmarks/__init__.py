"""Speed and accuracy, each measured against a baseline in the same run. Run them with ``make bench``."""
