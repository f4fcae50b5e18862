//! `phi repl`, in a pipe and in a real pseudo-terminal.

use crate::folder::Folder;

#[test]
fn a_pipe_gets_values_alone_and_goes_on_after_an_error() {
    let folder = Folder::with(&[("a.phi", b"let n = 2")]);
    let (status, out, errors) = folder.phi(&["repl", "a.phi"], b"[n,\n\n3]\nnope\n\nn\n:quit\n4");
    assert_eq!((status, out.as_str()), (0, "[2, 3]\n2\n"));
    assert!(errors.starts_with("error: <2>:1:1: unknown name") && !errors.contains('\x1b'), "{errors}");
    assert!(folder.phi(&["repl"], b"[1,").2.starts_with("error: "));
}

#[cfg(unix)]
mod terminal {
    use std::process::Command;

    use rexpect::session::{PtySession, spawn_command};

    use super::Folder;

    /// What the editor writes when it has taken the terminal over. Keys sent earlier could be lost.
    const READY: &str = "\x1b[?2004h";

    struct Terminal(PtySession);

    impl Terminal {
        fn open(folder: &Folder, no_color: &str) -> Terminal {
            // A test run in the background inherits an ignored Ctrl-C, which the prompt respects. GNU's
            // `env` can undo that.
            let restore = "--default-signal=INT";
            let can_restore = Command::new("env").args([restore, "true"]).output().unwrap().status.success();
            let mut command = Command::new("env");
            command.args(can_restore.then_some(restore)).args([env!("CARGO_BIN_EXE_phi"), "repl"]);
            command.current_dir(folder.path());
            command.envs([("TERM", "xterm"), ("PHI_HISTORY", "history"), ("NO_COLOR", no_color)]);
            let mut terminal = Terminal(spawn_command(command, Some(60_000)).unwrap());
            terminal.0.exp_string(READY).unwrap();
            terminal
        }

        fn press(&mut self, keys: &str) {
            self.0.send(keys).and_then(|_| self.0.flush()).unwrap();
        }

        /// What is written up to the next prompt.
        fn enter(&mut self, keys: &str) -> String {
            self.press(keys);
            self.0.exp_string(READY).unwrap()
        }

        fn leave(mut self) {
            self.press("\x04");
            self.0.exp_eof().unwrap();
            let status = format!("{:?}", self.0.process().wait().unwrap());
            assert!(status.starts_with("Exited(") && status.ends_with(", 0)"), "{status}");
        }
    }

    #[test]
    fn edits_completes_and_remembers() {
        let folder = Folder::with(&[]);
        let mut terminal = Terminal::open(&folder, "1");
        terminal.enter("let server = {\r  timeout = 6 * 7\r}\r");
        assert!(terminal.enter("serv\t.ti\t + 100\r").contains("\n142\r\n"));
        assert!(terminal.enter("\x1b[A0\r").contains("\n1042\r\n"));
        terminal.enter("[20 +\r1]\r");
        terminal.leave();

        let mut terminal = Terminal::open(&folder, "1");
        assert!(terminal.enter("\x1b[A\r").contains("\n[21]\r\n"));
        terminal.leave();
    }

    #[test]
    fn ctrl_c_stops_the_evaluation_and_keeps_the_state() {
        let folder = Folder::with(&[]);
        let mut terminal = Terminal::open(&folder, "1");
        terminal.enter("let kept = 40; var n = 0\r");
        for round in 1..=2 {
            terminal.press("let kept = do { n += 1; print(111 * 7); while true {} }\r");
            terminal.0.exp_string("777").unwrap();
            assert!(terminal.enter("\x03").contains("interrupted"));
            assert!(terminal.enter("kept + n\r").contains(&format!("\n{}\r\n", 40 + round)));
        }
        terminal.enter("[1, unfinished\r\x03");
        assert!(terminal.enter("kept\r").contains("\n40\r\n"));
        terminal.leave();
    }

    #[test]
    fn colour_yields_to_no_color() {
        for (no_color, is_coloured) in [("", true), ("1", false)] {
            let folder = Folder::with(&[]);
            let mut terminal = Terminal::open(&folder, no_color);
            let written = terminal.enter("if true { 6 * 7 }\r") + terminal.enter("nope\r").as_str();
            for piece in ["\x1b[35mif", "\x1b[36m42", "\x1b[1;31merror"] {
                assert_eq!(written.contains(piece), is_coloured, "{written:?}");
            }
            terminal.leave();
        }
    }
}
