"""What users save: design files, and records of decisions."""
