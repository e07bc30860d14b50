//! The auditory model, against published and independently computed values.

mod resolutions;
mod stimuli;
mod tables;
