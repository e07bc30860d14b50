//! Makes a list of stages act as one, so that nothing else has to name them.

/// Defines `Inserts`, a [`Stage`](super::Stage), with `InsertControls` and `InsertRules` for it.
macro_rules! inserts {
    ($($name:ident: $rule:ty,)*) => {
        use $crate::dsp::{dispatch::kernel, frame::Frame, ramp::Position};
        use $crate::{saved::v1, status::TrackStatus, track::rules::Context};

        pub struct Inserts { $($name: <$rule as InsertRule>::Stage,)* }

        #[derive(Clone, Copy, Debug, Default)]
        pub struct InsertControls { $($name: shape::Controls<$rule>,)* }

        #[derive(Clone, Copy, Debug, Default)]
        pub struct InsertRules { $($name: $rule,)* }

        impl Stage for Inserts {
            type Controls = InsertControls;

            const LATENCY_FRAMES: usize = 0 $(+ <$rule as InsertRule>::Stage::LATENCY_FRAMES)*;

            fn greatest_gain(controls: &InsertControls) -> f32 {
                1.0 $(* <$rule as InsertRule>::Stage::greatest_gain(&controls.$name))*
            }

            fn new(sample_rate_hz: f32) -> Self {
                Self { $($name: Stage::new(sample_rate_hz),)* }
            }

            fn set(&mut self, pair: usize, controls: &InsertControls) {
                $(self.$name.set(pair, &controls.$name);)*
            }

            fn begin_hop(&mut self, at_once: bool) {
                $(self.$name.begin_hop(at_once);)*
            }

            fn is_idle(&self) -> bool {
                $(self.$name.is_idle())&&*
            }

            #[inline(always)]
            fn process<S: fearless_simd::Simd>(
                &mut self, simd: S, frames: &mut [Frame], room: &mut Scratch, at: Position,
            ) {
                $(if !self.$name.is_idle() {
                    kernel!(simd, self.$name.process(simd, frames, room, at));
                })*
            }

            fn is_at_rest(&self) -> bool {
                $(self.$name.is_at_rest())&&*
            }

            fn clear(&mut self) {
                $(self.$name.clear();)*
            }
        }

        impl InsertRule for InsertRules {
            type Stage = Inserts;

            fn learn(&mut self, context: &Context) {
                $(self.$name.learn(context);)*
            }

            fn steer(&mut self, context: &Context, at_once: bool) {
                $(self.$name.steer(context, at_once);)*
            }

            fn loss_db(&self, context: &Context) -> Option<f32> {
                [$(self.$name.loss_db(context)),*].into_iter().flatten().reduce(|a, b| a + b)
            }

            fn controls(&self, context: &Context) -> InsertControls {
                InsertControls { $($name: self.$name.controls(context),)* }
            }

            fn describe(
                &self, context: &Context, stage: &Inserts, pair: usize, status: &mut TrackStatus,
            ) {
                $(self.$name.describe(context, &stage.$name, pair, status);)*
            }

            fn remember(&self, record: &mut v1::Plan) {
                $(self.$name.remember(record);)*
            }

            fn recall(&mut self, record: &v1::Plan) {
                $(self.$name.recall(record);)*
            }
        }
    };
}

pub(super) use inserts;
