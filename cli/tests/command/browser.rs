//! Headless Chromium, driven through its DevTools pipe.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

/// The protocol uses descriptors 3 and 4. Root needs `--no-sandbox`, and nobody else gets it.
const LAUNCH: &str = r#"[ "$(id -u)" = 0 ] && set -- "$@" --no-sandbox
exec "${CHROMIUM:-chromium}" "$@" 3<&0 4>&1 >/dev/null 2>&1"#;
const FLAGS: &str = "--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run \
                     --disable-background-networking --disable-component-update --disable-sync --mute-audio";

pub struct Browser {
    program: Child,
    replies: BufReader<ChildStdout>,
    session: Option<String>,
    calls: u64,
    events: Vec<Value>,
    _profile: TempDir,
}

impl Browser {
    /// Opens the page at `path`, and waits until it has loaded.
    pub fn open(path: &Path) -> Self {
        let profile = tempfile::tempdir().unwrap();
        let mut program = Command::new("sh")
            .args(["-c", LAUNCH, "sh"])
            .args(FLAGS.split(' '))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut browser = Self {
            replies: BufReader::new(program.stdout.take().unwrap()),
            program,
            session: None,
            calls: 0,
            events: Vec::new(),
            _profile: profile,
        };
        browser.attach();
        browser.call(
            "Page.navigate",
            json!({ "url": format!("file://{}", path.display()) }),
        );
        while browser.events_of("Page.loadEventFired").is_empty() {
            let event = browser.receive();
            browser.events.push(event);
        }
        browser
    }

    fn attach(&mut self) {
        let target = self.call("Target.createTarget", json!({ "url": "about:blank" }));
        let request = json!({ "targetId": target["targetId"], "flatten": true });
        let attached = self.call("Target.attachToTarget", request);
        self.session = attached["sessionId"].as_str().map(str::to_owned);
        for domain in ["Page", "Runtime", "Log", "Network"] {
            self.call(&format!("{domain}.enable"), json!({}));
        }
        self.events.clear();
    }

    /// The value of a JavaScript expression, run as if the user had clicked.
    pub fn evaluate(&mut self, expression: &str) -> Value {
        let request = json!({
            "expression": expression, "awaitPromise": true, "returnByValue": true, "userGesture": true,
        });
        let reply = self.call("Runtime.evaluate", request);
        assert!(reply["exceptionDetails"].is_null(), "{reply}");
        reply["result"]["value"].clone()
    }

    /// The parameters of every event of one kind so far.
    pub fn events_of(&self, method: &str) -> Vec<&Value> {
        let events = self.events.iter().filter(|event| event["method"] == method);
        events.map(|event| &event["params"]).collect()
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            request["sessionId"] = session.as_str().into();
        }
        let pipe = self.program.stdin.as_mut().unwrap();
        write!(pipe, "{request}\0").expect("is Chromium installed?");
        loop {
            let message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{message}");
                return message["result"].clone();
            }
            self.events.push(message);
        }
    }

    fn receive(&mut self) -> Value {
        let mut bytes = Vec::new();
        self.replies.read_until(0, &mut bytes).unwrap();
        assert_eq!(bytes.pop(), Some(0), "is Chromium installed?");
        let message: Value = serde_json::from_slice(&bytes).unwrap();
        // A dialog would stop the page, and with it the test, for ever.
        assert_ne!(message["method"], "Page.javascriptDialogOpening");
        message
    }
}

impl Drop for Browser {
    /// Chromium quits when its pipe is closed, which waiting for it does.
    fn drop(&mut self) {
        let _ = self.program.wait();
    }
}
