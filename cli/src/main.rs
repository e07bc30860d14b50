//! The `mixwright` command.

fn main() {}
