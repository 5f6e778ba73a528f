"""What a study saves by `revise` and by `related`, and what an outage costs it."""
