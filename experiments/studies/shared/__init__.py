"""What several studies use, and the framework does not."""
