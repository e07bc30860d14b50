//! Carries notices to a CLAP host, which takes them only on its main thread.

use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;

use crate::host_line::{HostLine, Notice};

pub struct Notices {
    host: &'static clap_host,
    line: Arc<HostLine>,
    /// One for each kind of [`Notice`].
    pending: Arc<[AtomicBool; 2]>,
}

impl Notices {
    /// # Safety
    ///
    /// `host` must outlive the result.
    pub unsafe fn new(host: *const clap_host, line: Arc<HostLine>) -> Self {
        // SAFETY: the caller vouches for the host, and the line is hung up when this is dropped.
        let (host, pending) = (unsafe { &*host }, Arc::<[AtomicBool; 2]>::default());
        let flags = pending.clone();
        line.connect(Some(Box::new(move |notice| {
            flags[notice as usize].store(true, Ordering::Release);
            if let Some(request_callback) = host.request_callback {
                // SAFETY: any thread may ask for the main one.
                unsafe { request_callback(host) };
            }
        })));
        Self {
            host,
            line,
            pending,
        }
    }

    /// # Safety
    ///
    /// This must be the main thread.
    pub unsafe fn deliver(&self) {
        let is_due = |notice: Notice| self.pending[notice as usize].swap(false, Ordering::Acquire);
        // SAFETY: each ID goes with its type, and the caller vouches for the thread.
        unsafe {
            let params = self.extension::<clap_host_params>(CLAP_EXT_PARAMS);
            if is_due(Notice::ValuesChanged)
                && let Some(rescan) = params.and_then(|it| it.rescan)
            {
                rescan(self.host, CLAP_PARAM_RESCAN_VALUES);
            }
            let state = self.extension::<clap_host_state>(CLAP_EXT_STATE);
            if is_due(Notice::ProjectChanged)
                && let Some(mark_dirty) = state.and_then(|it| it.mark_dirty)
            {
                mark_dirty(self.host);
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

impl Drop for Notices {
    fn drop(&mut self) {
        self.line.connect(None);
    }
}
