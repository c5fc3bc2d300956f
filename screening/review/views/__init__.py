"""The pages of the physician's queue, batches, bundles of conclusions and the follow-up list."""
