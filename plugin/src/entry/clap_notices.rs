//! Carries notices to a CLAP host, which takes them only on its main thread.

use std::ffi::CStr;
use std::sync::Arc;

use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;

use crate::host_line::{HostLine, Notice, Pending};

pub struct Notices {
    host: &'static clap_host,
    line: Arc<HostLine>,
    pending: Arc<Pending>,
}

impl Notices {
    /// # Safety
    ///
    /// `host` must outlive the result.
    pub unsafe fn new(host: *const clap_host, line: Arc<HostLine>) -> Self {
        // SAFETY: the caller vouches for the host, and the line is hung up when this is dropped.
        let (host, pending) = (unsafe { &*host }, Arc::<Pending>::default());
        let same = pending.clone();
        line.connect(Some(Box::new(move |notice| post(host, &same, notice))));
        Self {
            host,
            line,
            pending,
        }
    }

    /// Takes what the plugin noted during a block. It is for the audio thread.
    pub fn pass_on(&self) {
        (self.line.take_noted()).for_each(|notice| post(self.host, &self.pending, notice));
    }

    /// # Safety
    ///
    /// This must be the main thread.
    pub unsafe fn deliver(&self) {
        // SAFETY: each ID goes with its type, and the caller vouches for the thread.
        unsafe {
            let params = self.extension::<clap_host_params>(CLAP_EXT_PARAMS);
            let state = self.extension::<clap_host_state>(CLAP_EXT_STATE);
            let calls = (
                params.and_then(|it| it.rescan),
                state.and_then(|it| it.mark_dirty),
            );
            for notice in self.pending.take() {
                match (notice, calls) {
                    (Notice::ValuesChanged, (Some(rescan), _)) => {
                        rescan(self.host, CLAP_PARAM_RESCAN_VALUES)
                    }
                    (Notice::ProjectChanged, (_, Some(mark_dirty))) => mark_dirty(self.host),
                    _ => {}
                }
            }
        }
    }

    unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the caller vouches for the type.
        unsafe {
            self.host.get_extension?(self.host, id.as_ptr())
                .cast::<T>()
                .as_ref()
        }
    }
}

fn post(host: &clap_host, pending: &Pending, notice: Notice) {
    pending.add(notice);
    if let Some(request_callback) = host.request_callback {
        // SAFETY: any thread may ask for the main one.
        unsafe { request_callback(host) };
    }
}

impl Drop for Notices {
    fn drop(&mut self) {
        self.line.connect(None);
    }
}
