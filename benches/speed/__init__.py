"""Times of moors beside its peers, from one run on one machine."""
