"""Virtual patients, the trial loop, exact enumeration, results and the store of studies."""
