//! Gives every package the workspace's dependency features, so that they share one build.
