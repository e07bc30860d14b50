//! Watches the audio, brings it back when it is lost, and saves the state.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::audio::{Connection, Loss, Signs};
use super::desk::Desk;
use super::store::Store;
use crate::mutex::lock;

/// Time is counted in these, so that a computer that slept does not wake to a false alarm.
const TICK: Duration = Duration::from_millis(50);
/// Two seconds: longer than any period, and than a server takes to change its own.
const STALLED_TICKS: u32 = 40;
const RETRY_TICKS: u32 = 10;
const TEND_TICKS: u32 = 5;
/// Ten seconds: how much of a show a power cut may make the mixer forget.
const SAVE_TICKS: u32 = 200;
/// Time enough to plug a cable in again, or to restart a server.
const PATIENCE: Duration = Duration::from_secs(30);

const PRIORITY_WARNING: &str = "warning: the audio runs at ordinary priority, so it may drop out \
    when the computer is busy. On Linux, use JACK or a `hw:` device, and have rtkit running";

pub struct Supervisor {
    connection: Box<dyn Connection>,
    desk: Desk,
    store: Store,
    signs: Arc<Signs>,
    has_told_of_priority: bool,
}

impl Supervisor {
    pub fn start(connection: Box<dyn Connection>, desk: Desk, store: Store) -> Result<Self> {
        let mut supervisor = Self {
            connection,
            desk,
            store,
            signs: Arc::default(),
            has_told_of_priority: false,
        };
        supervisor.connect()?;
        Ok(supervisor)
    }

    /// Returns once asked to, or when the audio has been lost for too long.
    pub fn run(mut self, is_quitting: &AtomicBool) -> Result<()> {
        while let Some(cause) = self.watch(is_quitting) {
            let alarm = format!("The audio has stopped: {cause}. Trying to reconnect.");
            eprintln!("{alarm}");
            *lock(&self.desk.shared().alarm) = Some(alarm);
            self.save();
            self.connection.close();
            let outcome = self.reconnect(is_quitting);
            *lock(&self.desk.shared().alarm) = None;
            if let Err(error) = outcome {
                self.store.save()?;
                bail!("the audio was lost ({cause}), and did not come back: {error:#}");
            }
        }
        self.connection.close();
        self.store.save()
    }

    fn connect(&mut self) -> Result<()> {
        self.signs = Arc::default();
        let opened = self.connection.open(&self.desk, &self.signs);
        let description = opened.inspect_err(|_| self.connection.close())?;
        eprintln!("Mixing on {description}.");
        Ok(())
    }

    /// Returns why the audio was lost, or `None` when asked to quit.
    fn watch(&mut self, is_quitting: &AtomicBool) -> Option<&'static str> {
        let signs = Arc::clone(&self.signs);
        let mut idle_ticks = [0; 2];
        (1..)
            .take_while(|_| !is_quitting.load(Ordering::SeqCst))
            .find_map(|tick: u64| {
                std::thread::sleep(TICK);
                for (idle, periods) in idle_ticks
                    .iter_mut()
                    .zip([&signs.periods_in, &signs.periods_out])
                {
                    *idle = if periods.swap(0, Ordering::Relaxed) == 0 {
                        *idle + 1
                    } else {
                        0
                    };
                }
                if idle_ticks.contains(&STALLED_TICKS) {
                    signs.report(Loss::Stalled);
                }
                let cause = signs.cause_of_loss();
                if cause.is_none() && idle_ticks == [0; 2] && tick.is_multiple_of(TEND_TICKS.into())
                {
                    self.tend();
                }
                if tick.is_multiple_of(SAVE_TICKS.into()) {
                    self.save();
                    match signs.dropouts.swap(0, Ordering::Relaxed) {
                        0 => {}
                        count => eprintln!("warning: dropouts in the last ten seconds: {count}"),
                    }
                }
                cause
            })
    }

    fn tend(&mut self) {
        self.connection.tend();
        // The rest can be learned again after a crash, but nobody is heard without the patch.
        let patch = self.connection.patch();
        if patch.is_some() && patch != self.store.patch {
            self.store.patch = patch;
            self.save();
        }
        if self.signs.is_priority_denied.swap(false, Ordering::Relaxed)
            && !std::mem::replace(&mut self.has_told_of_priority, true)
        {
            eprintln!("{PRIORITY_WARNING}");
        }
    }

    fn reconnect(&mut self, is_quitting: &AtomicBool) -> Result<()> {
        let start = Instant::now();
        loop {
            std::thread::sleep(TICK * RETRY_TICKS);
            match self.connect() {
                Err(_) if start.elapsed() < PATIENCE && !is_quitting.load(Ordering::SeqCst) => {}
                outcome => return outcome,
            }
        }
    }

    /// A full disk must not end a show.
    fn save(&mut self) {
        if let Err(error) = self.store.save() {
            eprintln!("warning: {error:#}");
        }
    }
}
