"""What a project says about its own checking: configuration, changed files, ignore comments, baseline."""
