//! Picks the instruction set at run time.
//!
//! There are two versions of every kernel: AVX2 with FMA, and a portable one that uses only what
//! every processor of its kind has (SSE2, NEON, or plain scalar code). `fearless_simd`'s own
//! dispatch builds five on x86, which gains nothing at eight lanes and takes minutes to compile.

#[cfg(target_arch = "x86_64")]
use fearless_simd::Avx2;
use fearless_simd::{Level, Simd};

#[cfg(target_arch = "x86_64")]
type Portable = fearless_simd::Sse2;
#[cfg(target_arch = "aarch64")]
type Portable = fearless_simd::Neon;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
type Portable = fearless_simd::Fallback;

#[derive(Clone, Copy, Debug)]
pub enum Instructions {
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    Portable(Portable),
}

impl Instructions {
    /// The best that this processor has.
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = Level::new().as_avx2() {
            return Self::Avx2(avx2);
        }
        Self::portable()
    }

    pub fn portable() -> Self {
        #[cfg(target_arch = "x86_64")]
        let token = Level::baseline().as_sse2();
        #[cfg(target_arch = "aarch64")]
        let token = Level::baseline().as_neon();
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let token = Some(Portable::new());
        Self::Portable(token.expect("the baseline is part of the architecture"))
    }
}

/// Evaluates `$body` with `$simd` bound to the token of some [`Instructions`], and compiled for them.
macro_rules! dispatch {
    ($instructions:expr, $simd:ident => $body:expr) => {
        match $instructions {
            #[cfg(target_arch = "x86_64")]
            $crate::dsp::dispatch::Instructions::Avx2($simd) => {
                $crate::dsp::dispatch::kernel!($simd, $body)
            }
            $crate::dsp::dispatch::Instructions::Portable($simd) => {
                $crate::dsp::dispatch::kernel!($simd, $body)
            }
        }
    };
}

/// Compiles `$body` as a function of its own, for the instructions of the token `$simd`.
macro_rules! kernel {
    ($simd:expr, $body:expr) => {
        $crate::dsp::dispatch::apart(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}

/// Inlined into one large function, loops lose their registers to what lives across them.
#[inline(never)]
pub fn apart<S: Simd, R>(simd: S, body: impl FnOnce() -> R) -> R {
    simd.vectorize(body)
}

pub(crate) use {dispatch, kernel};
