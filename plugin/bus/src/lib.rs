//! Exports Mixwright. A library can hold one set of entry points, so each plugin has a crate.

mixwright_plugin::export!(mixwright_plugin::Mixwright);
