//! Makes a list of stages act as one, so that nothing else has to name them, or pay for those that
//! are out.

/// Defines `Inserts`, a [`Stage`](super::Stage), with `InsertControls` and `InsertRules` for it.
macro_rules! inserts {
    ($($name:ident: $rule:ty,)*) => {
        use $crate::dsp::{dispatch::kernel, frame::Frame, ramp::Position};
        use $crate::{saved::v2, status::TrackStatus, render::Context};

        /// One for each stage. Lying together, they spare a look at each stage's own memory.
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        struct Flags { $($name: bool,)* }

        pub struct Inserts {
            $($name: <$rule as InsertRule>::Stage,)*
            /// Which are not idle, or have been called for since the hop began.
            are_running: Flags,
        }

        #[derive(Clone, Copy, Debug, Default)]
        pub struct InsertControls {
            $($name: shape::Controls<$rule>,)*
            /// The controls of the others leave the audio as it is.
            are_in: Flags,
        }

        #[derive(Clone, Copy, Debug, Default)]
        pub struct InsertRules {
            $($name: $rule,)*
            pub controls: InsertControls,
        }

        impl Stage for Inserts {
            type Controls = InsertControls;

            const LATENCY_FRAMES: usize = 0 $(+ <$rule as InsertRule>::Stage::LATENCY_FRAMES)*;

            fn greatest_gain(controls: &InsertControls) -> f32 {
                let mut gain = 1.0;
                $(if controls.are_in.$name {
                    gain *= <$rule as InsertRule>::Stage::greatest_gain(&controls.$name);
                })*
                gain
            }

            fn new(sample_rate_hz: f32) -> Self {
                Self { $($name: Stage::new(sample_rate_hz),)* are_running: Flags::default() }
            }

            fn set(&mut self, pair: usize, controls: &InsertControls) {
                $(if controls.are_in.$name || self.are_running.$name {
                    self.are_running.$name = true;
                    self.$name.set(pair, &controls.$name);
                })*
            }

            fn begin_hop(&mut self, at_once: bool) {
                $(if self.are_running.$name {
                    self.$name.begin_hop(at_once);
                    self.are_running.$name = !self.$name.is_idle();
                })*
            }

            fn is_idle(&self) -> bool {
                self.are_running == Flags::default()
            }

            #[inline(always)]
            fn process<S: fearless_simd::Simd>(
                &mut self, simd: S, frames: &mut [Frame], room: &mut Scratch, at: Position,
            ) {
                $(if self.are_running.$name {
                    kernel!(simd, self.$name.process(simd, frames, room, at));
                })*
            }

            fn is_at_rest(&self) -> bool {
                $((!self.are_running.$name || self.$name.is_at_rest()))&&*
            }

            fn clear(&mut self) {
                $(self.$name.clear();)*
                self.are_running = Flags::default();
            }
        }

        /// These are the methods of an [`InsertRule`], for all of them.
        impl InsertRules {
            pub fn learn(&mut self, context: &Context) {
                $(self.$name.learn(context);)*
            }

            /// Sets the controls too. A rule that has just gone out is steered once more, to tidy up.
            pub fn steer(&mut self, context: &Context, at_once: bool) {
                $(
                    let is_in = at_once || self.$name.is_in(context);
                    if std::mem::replace(&mut self.controls.are_in.$name, is_in) || is_in {
                        self.$name.steer(context, at_once);
                        self.controls.$name = self.$name.controls(context);
                    }
                )*
            }

            pub fn loss_db(&self, context: &Context) -> Option<f32> {
                let are_in = self.controls.are_in;
                let losses_db = [$(are_in.$name.then(|| self.$name.loss_db(context)).flatten()),*];
                losses_db.into_iter().flatten().reduce(|a, b| a + b)
            }

            pub fn describe(
                &self, context: &Context, stage: &Inserts, pair: usize, status: &mut TrackStatus,
            ) {
                $(self.$name.describe(context, &stage.$name, pair, status);)*
            }

            pub fn remember(&self, record: &mut v2::Plan) {
                $(self.$name.remember(record);)*
            }

            pub fn recall(&mut self, record: &v2::Plan) {
                $(self.$name.recall(record);)*
            }
        }
    };
}

pub(super) use inserts;
