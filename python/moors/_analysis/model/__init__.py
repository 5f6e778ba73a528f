"""What a result has learnt of its outputs: `Result.model`."""
