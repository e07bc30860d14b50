//! Mixwright for whole recordings: files, two-pass mixing and reverse engineering.
